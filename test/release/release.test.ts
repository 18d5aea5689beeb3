/** What each release promised still holds. It is one file, so that the product is loaded once. */

import { isDeepStrictEqual } from 'node:util';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { readConfig } from '../../cli/config.ts';
import { publicHttp } from '../../gateways/public-http.ts';
import { settingsChange } from '../../shop/foundation/settings/settings.ts';
import { downloadPictures } from '../../worker/pictures.ts';
import { onlyLoopback } from '../catalog/products/fixtures.ts';
import { AGREES, becomes } from '../operations/operators/fixtures.ts';
import { apiClient } from '../support/api.ts';
import { newCustomer, orderNumberIn } from '../support/customer.ts';
import { CARDS, fixtures } from '../support/fixtures.ts';
import { log } from '../support/shop.ts';
import { observeRendering } from '../support/template-fields.ts';
import { breaksInAnswer, breaksInCommands, breaksInOpenApi, missingFrom } from './breaking-changes.ts';
import { openIdleSite, readPublicInterface } from './public-interface.ts';
import { browse, changedTemplates, hasCommit, type Rendered, renderWithEach } from './released-templates.ts';
import { CHECKSUMS_FILE, checksumsOf, pinnedReleases } from './releases.ts';
import { restoredShop } from './restored-shop.ts';
import { placeOrder } from './sample-shop.ts';
import { compareWithBackup } from './stored-data.ts';

const releases = pinnedReleases().map((release) => [release.name, release]);

test('the first release is pinned', () => {
  expect(releases.map(([name]) => name)).toContain('6994126');
});

describe('the interface', () => {
  let current: Awaited<ReturnType<typeof readPublicInterface>>;
  beforeAll(async () => {
    current = await readPublicInterface();
  });

  describe.each(releases)('of release %s', (_name, { folder, read }) => {
    test('its fixtures and histories are as they were pinned', () => {
      expect(checksumsOf(folder)).toEqual(read(CHECKSUMS_FILE));
    });

    test.each(['shop', 'sandbox'])('its %s migrations are unchanged, and later ones sort after them', (schema) => {
      const released = Object.entries(read('migrations.json')[schema]);
      expect(Object.entries(current.migrations[schema]).slice(0, released.length)).toEqual(released);
    });

    test('no route has gone', () => {
      const unnamed = (routes) => routes.map((route) => route.replace(/:\w+/g, ':'));
      expect(missingFrom(unnamed(current.routes), unnamed(read('routes.json')))).toEqual([]);
    });

    test('the API accepts what it accepted, and describes every field that it answered', () => {
      expect(breaksInOpenApi(read('openapi.json'), current.openapi)).toEqual([]);
    });

    test('no command, argument or flag has gone or become required', () => {
      expect(breaksInCommands(read('commands.json'), current.commands)).toEqual([]);
    });

    test('each environment variable is optional, takes its values and has an effect', () => {
      const ignored = read('environment.json').filter(({ name, value, alongWith }) => {
        const config = readConfig({ ...alongWith, [name]: value });
        try {
          return isDeepStrictEqual(config, readConfig(alongWith));
        } catch {
          // Its companion is refused without it, which is an effect too.
          return false;
        }
      });
      expect(ignored).toEqual([]);
      expect(() => readConfig({})).not.toThrow();
    });

    test('each setting keeps its default, and can be changed alone', () => {
      const defaults = read('settings.json');
      const isRefused = ([name, value]) => !settingsChange.safeParse({ [name]: value }).success;
      expect(current.settings).toMatchObject(defaults);
      expect(Object.entries(defaults).filter(isRefused)).toEqual([]);
    });

    test.each(Object.entries(read('names.json')))('none of its %s has gone', (kind, names) => {
      expect(missingFrom(current.names[kind], names)).toEqual([]);
    });
  });
});

describe.each(releases)('the backup of release %s', (_name, release) => {
  const shop = restoredShop(release);
  const { facts } = shop;
  const browserOf = (person?) => newCustomer(shop, new Map(Object.entries(person?.cookies ?? {})));
  beforeAll(() => shop.restore());
  afterAll(() => shop.close());

  test('restores with every row and value', async () => {
    const tables = await compareWithBackup(shop.db, shop.file, release.name);
    const filled = tables.filter(({ rows }) => rows > 0).map(({ name }) => name);

    expect(shop.restored.leftOut).toEqual([]);
    expect(tables.filter(({ lost, gained }) => lost.length + gained.length > 0)).toEqual([]);
    expect(filled.sort()).toEqual(facts.filledTables);
  });

  test("gives the release's answers to the release's tokens", async () => {
    const site = await openIdleSite(shop.databaseUrl);
    onTestFinished(() => site.close());
    const breaks = [];
    for (const { token, path, body } of release.read('answers.json')) {
      const headers = { authorization: `Bearer ${facts.tokens[token]}` };
      const answer = await site.app.inject({ url: `/api/v1${path}`, headers });
      breaks.push(...breaksInAnswer(body, answer.json(), `${token}: ${path}`));
    }
    expect(breaks).toEqual([]);
  });

  describe('with the site running', () => {
    const rendered: Rendered[] = [];
    let stopObserving: () => void;
    beforeAll(async () => {
      await shop.startSite();
      stopObserving = observeRendering((template, data) => rendered.push({ template, data }));
    });
    afterAll(() => stopObserving());

    test.each(Object.entries(facts.people))("the %s's session and password work", async (_role, person) => {
      const { email, password, signIn, page } = person;
      const [stranger, opened] = [browserOf(), { status: 200, path: page }];

      expect(await browserOf(person).visit(page)).toMatchObject(opened);
      expect((await stranger.visit(page)).path).toContain(signIn);
      await stranger.visit(signIn, { email, password });
      expect(await stranger.visit(page)).toMatchObject(opened);
    });

    test.each(Object.entries(facts.links))('the mailed link to %s opens', async (_name, { path, shows }) => {
      expect(await browserOf().visit(path)).toMatchObject({ status: 200, html: expect.stringContaining(shows) });
    });

    test("the theme's page and styles are used, and the forum has its post", async () => {
      const { html } = await browserOf().visit('/');

      expect(html).toContain(facts.theme.page);
      expect(html).toContain('/static/theme.css');
      expect((await browserOf().send('/static/theme.css')).html).toBe(facts.theme.styles);
      expect((await browserOf().visit(facts.forumPost.path)).text).toContain(facts.forumPost.body);
    });

    test('each export keeps its columns, in their order', async () => {
      for (const [path, released] of Object.entries(release.read('exports.json'))) {
        const { html } = await browserOf(facts.people[released.person]).send(path);
        const headings = html.split('\r\n', 1)[0].split(',');
        const kept = headings.filter((heading) => released.headings.includes(heading));
        expect(kept, path).toEqual(released.headings);
      }
    });

    test('its invoices are in the tax report, which agrees with the ledger', async () => {
      const { items, totals } = await shop.api.get('/reports/tax');
      const tax = (await shop.api.all('/ledger/accounts')).find(({ code }) => code === 'tax').balance;
      expect(tax).toBeGreaterThan(0);
      expect(items).toEqual([{ country: 'GB', region: '', name: 'Tax', rate: '20', taxable: 5 * tax, tax }]);
      expect(totals).toEqual({ tax, writtenOff: 0, ledger: tax });
    });

    test('the waiting picture is fetched', async () => {
      const hasPicture = async () => (await browserOf().visit(facts.pictureFor)).html.includes('/images/');
      expect(await hasPicture()).toBe(false);
      // The worker's own downloads refuse loopback.
      await downloadPictures(shop.db, publicHttp(onlyLoopback), log);
      await becomes(hasPicture, true);
    });

    describe('and the worker', () => {
      const stageAt = (path) => async () => (await shop.api.get(path)).stage;
      const commissionBecomes = (amount) =>
        becomes(async () => {
          const accounts = await shop.api.all('/ledger/accounts');
          return accounts.find(({ code }) => code === 'commission').balance;
        }, amount);
      beforeAll(() => shop.startWorker());

      test('the waiting mail is sent', async () => {
        const sent = () => shop.smtp.messages.map(({ messageId }) => messageId.replace(/^<|>$/g, ''));
        await becomes(async () => missingFrom(sent(), facts.waitingMail), []);
      });

      test.each(Object.entries(facts.webhooks))("the %s's waiting webhooks arrive, signed", async (_role, hook) => {
        const posts = () => shop.posts.filter(({ path }) => path === hook.path);
        const ids = () => posts().map(({ headers }) => headers['webhook-id']);
        await becomes(async () => missingFrom(ids(), Object.keys(hook.waiting)), []);

        const heard = posts().map(({ body, headers }) => new Webhook(hook.secret).verify(body, headers).type);
        expect(Object.fromEntries(ids().map((id, index) => [id, heard[index]]))).toMatchObject(hook.waiting);
      });

      test('the waiting commission is booked', () => commissionBecomes(facts.commission.onceBooked));

      test('the built-in step still pauses a large first order', async () => {
        const part = await placeOrder(shop, 'newcomer', facts.largeProduct);
        await becomes(async () => (await shop.api.get(`/parts/${part.id}`)).pausedBy, facts.pausedBy);
        await fixtures(shop.api).cancel(part);
      });

      test('every order, return and refund finishes with the right money, and the check is clean', async () => {
        const parts = [...facts.parts, await payAtOpenCardPage()];
        await Promise.all([...parts.map(finishPart), finishReturn()]);
        for (const { id } of await shop.api.all('/refunds')) await becomes(stageAt(`/refunds/${id}`), 'succeeded');
        const workflowIds = parts.filter(({ isOpen }) => isOpen).map(({ id }) => `part-${id}`);
        for (const id of [...workflowIds, `return-${facts.returnId}`]) await becomes(() => statusOf(id), 'COMPLETED');

        const payments = await shop.api.all('/sandbox/payments');
        const total = (id, field) => payments.reduce((sum, row) => sum + (row.partId === id ? row[field] : 0), 0);
        const money = ({ id }) => ({ id, captured: total(id, 'captured'), refunded: total(id, 'refunded') });
        expect(parts).toMatchObject(parts.map(money));
        expect(payments.filter(({ status }) => status === 'requires_capture')).toEqual([]);
        await commissionBecomes(facts.commission.atTheEnd);
        await becomes(async () => (await shop.db`select from outbox`).length, 0);
        await becomes(shop.check, AGREES);
      });

      test("the invoices and credit notes of the release's orders, old and new, give their tax by rate", async () => {
        for (const { number } of await shop.api.all('/invoices')) {
          const { total, content } = await shop.api.get(`/invoices/${number}`);
          expect(content.taxes, number).toMatchObject([{ rate: '20', net: (total * 5) / 6, tax: total / 6 }]);
        }
      });

      test("new mail is written with the theme's template", async () => {
        const { recipient, shows } = facts.theme.mail;
        const isThemed = ({ recipients, html }) => recipients.includes(recipient) && html.includes(shows);
        await becomes(async () => shop.smtp.messages.some(isThemed), true);
      });

      test.skipIf(!hasCommit(release.name))("a theme's copies of the release's templates still render", async () => {
        const pages = release
          .read('routes.json')
          .flatMap((route) => /^GET (\/[^:]*)$/.exec(route.replace(':id', '1'))?.[1] ?? []);
        const within = (area) => pages.filter((path) => path.startsWith(area));
        const shopper = browserOf(facts.people.customer);
        await shopper.add({ slug: facts.pictureFor.split('/').at(-1), variantId: 1 });
        await shopper.giveDetails();
        await Promise.all([
          browse(browserOf(facts.people.owner), within('/office')),
          browse(browserOf(facts.people.supplier), within('/extranet')),
          browse(
            shopper,
            pages.filter((path) => !/^\/(office|extranet)/.test(path)),
          ),
        ]);
        stopObserving();

        const { tried, faults } = renderWithEach(changedTemplates(release.name), rendered);
        expect(faults).toEqual([]);
        expect(tried).toEqual(expect.arrayContaining(['views/office/tax-rates.eta', 'views/office/part.eta']));
      });

      async function payAtOpenCardPage() {
        const { path, captured } = facts.cardVisit;
        const buyer = browserOf(facts.cardVisit);
        // The gateway sends the buyer back to the port that the shop had then.
        const back = new URL((await buyer.send(path, { number: CARDS.good })).headers.get('location'));
        const { parts } = await shop.api.get(`/orders/${orderNumberIn(await buyer.visit(back.pathname))}`);
        return { id: parts[0].id, isOpen: true, moves: ['confirm', 'ship'], captured, refunded: 0 };
      }

      async function finishPart({ id, moves, orderPath, captured }) {
        const supplier = fixtures(apiClient(shop.url, facts.tokens.supplier));
        const reaches = (stage) => becomes(stageAt(`/parts/${id}`), stage);
        const buyer = browserOf();
        const play = {
          resume: () => shop.api.post(`/parts/${id}/resumption`),
          confirm: () => supplier.confirm({ id }),
          giveNewCard: async () => buyer.pay(await buyer.visit(`${orderPath}/card`, {})),
          ship: () => reaches('awaiting_shipment').then(() => supplier.ship({ id })),
        };
        for (const move of moves) await play[move]();
        await reaches(captured > 0 ? 'completed' : 'cancelled');
      }

      async function finishReturn() {
        for (const move of ['receipt', 'refund']) await shop.api.post(`/returns/${facts.returnId}/${move}`);
      }

      function statusOf(workflowId) {
        const described = shop.client.workflow.getHandle(workflowId).describe();
        return described.then(({ status }) => status.name, String);
      }
    });
  });
});
