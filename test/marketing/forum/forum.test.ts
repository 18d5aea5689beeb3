import { afterAll, expect, test } from 'vitest';
import { createForum } from '../../../shop/marketing/forum/forums.ts';
import { POSTING, writePost } from '../../../shop/marketing/forum/posting.ts';
import { erasePerson, personalData } from '../../../shop/operations/personal-data/personal-data.ts';
import { member, tablesHolding } from '../../buying/customers/fixtures.ts';
import { nextPageOf, PASSWORD, signedInStaff } from '../../foundation/access/fixtures.ts';
import { launchBrowser, newPage } from '../../support/browser.ts';
import { fill, follow, press } from '../../support/clicks.ts';
import { newCustomer } from '../../support/customer.ts';
import { openShop } from '../../support/shop.ts';

const shop = await openShop({ worker: false });
const [owner, clerk, browser] = [await signedInStaff(shop), await signedInStaff(shop, 'clerk'), await launchBrowser()];
afterAll(() => browser.close());
const stranger = newCustomer(shop);
const read = async (path) => (await stranger.visit(path)).text;
const decide = (post, decision) => clerk.post(`/office/posts/${post.id}/${decision}`);

let count = 0;
const newForum = (more = {}) =>
  shop.db.begin((tx) =>
    createForum(tx, { name: `Forum ${++count}`, description: '', position: 1, needsApproval: false, ...more }),
  );

/** Each post answers with the page that it led to, and the id of the newest post. */
async function poster(displayName = `Poster ${++count}`) {
  const customer = await member(shop);
  async function send(path, fields) {
    const seen = await customer.visit(path, { displayName, ...fields });
    return { ...seen, id: (await shop.db`select max(id) from forum_posts`)[0].max };
  }
  return {
    ...customer,
    start: (forum, body, more = {}) => send(`/forum/${forum.slug}/new`, { title: 'A subject', body, ...more }),
    reply: (post, body) => send(`/forum/posts/${post.id}/reply`, { body }),
  };
}

const [forum, first, second] = [await newForum(), await poster(), await poster()];

test('in a browser, a customer previews and posts, and a clerk approves, answers and hides', async () => {
  await newForum({ name: 'Brewing', needsApproval: true });
  const [page, office] = [await newPage(browser), await newPage(browser)];
  await page.goto(`${shop.url}/forum/brewing`);
  await follow(page, 'Start a discussion');
  await fill(page, { 'E-mail': (await member(shop)).email, Password: PASSWORD });
  await press(page, 'Sign in');
  await fill(page, { 'Display name': 'Early riser', Title: 'Sour espresso', Message: 'Is <b>finer</b> the cure?' });
  await press(page, 'Preview');
  expect(await page.locator('.post').innerText()).toContain('Is <b>finer</b> the cure?');
  await press(page, 'Post');
  expect(await page.locator('.post').innerText()).toContain('Waiting for approval');
  expect((await stranger.visit(page.url())).status).toBe(404);

  await office.context().addCookies([...clerk.cookies].map(([name, value]) => ({ name, value, url: shop.url })));
  await office.goto(`${shop.url}/office/attention`);
  await follow(office, 'Read the post');
  await press(office, 'Approve');
  await fill(office, { 'Reply as': 'Yes, by two clicks.' });
  await press(office, 'Post reply');
  expect(await read('/')).toMatch(/Sour espresso Brewing · 1 reply/);
  await press(office, 'Hide with its replies');
  expect(await read('/')).not.toContain('Sour espresso');
});

test('replies follow what they answer, as text, under a display name', async () => {
  const opening = await first.start(forum, '<i>root</i>');
  const early = await second.reply(opening, 'early');
  await second.reply(opening, 'late');
  await first.reply(early, 'nested');
  const { text, html } = await stranger.visit(opening.path);
  expect(text).toMatch(/Poster \d.*<i>root<\/i>.*early.*nested.*late/);
  expect(html).not.toMatch(/<i>|shopper-|Test Member/);
});

test('a preview posts nothing, a post sent twice at once is one, and a flood is refused', async () => {
  const [eager, own] = [await poster(), await newForum()];
  await eager.start(own, 'draft', { preview: true });
  expect(await read(`/forum/${own.slug}`)).toContain('no discussions yet');
  const [one, other] = await Promise.all([eager.start(own, 'twice'), eager.start(own, 'twice')]);
  expect([one.status, one.path]).toEqual([200, other.path]);
  for (let i = 1; i < POSTING.tries; i++) expect((await eager.reply(one, `more ${i}`)).status).toBe(200);
  expect(await eager.reply(one, 'kept words')).toMatchObject({
    status: 429,
    html: expect.stringContaining('kept words'),
  });
});

test('a post needs words, and a display name of its own', async () => {
  await (await poster('Taken')).start(forum, 'mine');
  const newcomer = await poster();
  for (const [fields, problem] of [
    [{ displayName: 'táken' }, 'is taken'],
    [
      { displayName: (await shop.db`select coalesce(settings ->> 'name', 'My shop') as name from shop`)[0].name },
      'is taken',
    ],
    [{ displayName: newcomer.email }, 'not an e-mail address'],
    [{ title: ' ' }, 'Enter a title'],
    [{ body: 'x'.repeat(10_001) }, 'at most 10000'],
  ]) {
    expect(await newcomer.start(forum, 'hello', fields)).toMatchObject({
      status: 422,
      text: expect.stringContaining(problem),
    });
  }
});

test('search finds only what shows, and a hidden post leaves its replies', async () => {
  const opening = await first.start(forum, 'about kettles');
  const rude = await second.reply(opening, 'crème zeppelins');
  await first.reply(rude, 'an answer');
  expect(await read('/forum?q=creme+zeppelins')).toContain('crème zeppelins');
  await decide(rude, 'hiding');
  expect(await read('/forum?q=zeppelins')).toContain('No post holds');
  expect(await read(opening.path)).toMatch(/about kettles.*has been removed.*an answer/);
  const late = await first.reply(rude, 'too late');
  expect([late.status, late.html.includes('too late'), late.html.includes('zeppelins')]).toEqual([409, true, false]);
  expect((await decide(rude, 'approval')).text).toContain('hidden meanwhile');
  await decide(rude, 'restoration');
  expect(await read(opening.path)).toContain('crème zeppelins');
});

test('a lock and a bar stop posts until they are lifted', async () => {
  const author = await poster();
  const opening = await author.start(forum, 'contested');
  for (const [stop, lift, cause] of [
    ['locking', 'unlocking', 'is locked'],
    ['barring', 'readmission', 'has barred'],
  ]) {
    await decide(opening, stop);
    expect(await author.reply(opening, stop)).toMatchObject({ status: 409, text: expect.stringContaining(cause) });
    await decide(opening, lift);
    expect((await author.reply(opening, stop)).text).toContain('Your post is published');
  }
});

test("a long discussion pages, and a post's link opens its page", async () => {
  const post = (place, body) => shop.db.begin((tx) => writePost(tx, 'shop', place, { title: 'Long', body }));
  const posts = [await post({ forumId: forum.id }, 'note 0.')];
  for (let i = 1; i < 28; i++) posts.push(await post({ parentId: posts.at(-1).id }, `note ${i}.`));
  const start = await stranger.visit(`/forum/posts/${posts[24].id}`);
  const rest = await stranger.visit(`/forum/posts/${posts[26].id}`);
  expect(rest.path).toBe(nextPageOf(start));
  expect((start.text + rest.text).match(/note \d+\./g)).toEqual(posts.map(({ body }) => body));
});

test("a customer's posts are in their download, and erasure leaves only the replies of others", async () => {
  const leaver = await poster('Quillon');
  const opening = await leaver.start(forum, 'marzipan', { title: 'Xylophones' });
  const lonely = await leaver.start(forum, 'marzipan again');
  await second.reply(opening, 'still here');
  expect((await personalData(shop.db, leaver.email)).forum).toMatchObject({
    displayName: 'Quillon',
    posts: [{ title: 'Xylophones', body: 'marzipan' }, { body: 'marzipan again' }],
  });
  await shop.db.begin((tx) => erasePerson(tx, leaver.email));
  expect(await tablesHolding(shop, ['Quillon', 'marzipan', 'xylophon'])).toEqual([]);
  expect(await read(opening.path)).toMatch(/has been removed.*still here/);
  expect((await stranger.visit(lonely.path)).status).toBe(404);
});

test('an owner adds, orders and archives forums, and can hide the club', async () => {
  await owner.post('/office/forums/new', { name: 'Posts', position: '0' });
  expect(await read('/forum')).toMatch(/Find posts Posts /);
  const { path } = await first.start({ slug: 'posts' }, 'soon archived');
  expect(await read(path)).toContain('soon archived');
  const [{ id }] = await shop.db`select id from forums where slug = 'posts'`;
  await owner.post(`/office/forums/${id}/archiving`);
  expect((await stranger.visit(path)).status).toBe(404);
  expect(await read('/forum?q=archived')).toContain('No post holds');

  expect((await stranger.visit('/')).html).toContain('href="/club"');
  await owner.post('/office/forums/club', { showsClub: 'false' });
  expect((await stranger.visit('/')).html).not.toMatch(/href="\/(club|forum)/);
  expect((await stranger.visit('/forum')).status).toBe(404);
  await owner.post('/office/forums/club', { showsClub: 'true' });
  expect((await stranger.visit('/club')).status).toBe(200);
});

test('a forum name with a null character in it is not found', async () => {
  expect((await clerk.post('/office/posts/new', { forum: 'a\0b', title: 'A subject', body: 'Words' })).status).toBe(
    404,
  );
});
