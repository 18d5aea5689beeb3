import { afterAll, expect, test } from 'vitest';
import { expectAccessible, launchBrowser, newPage } from '../../support/browser.ts';
import { attach, checkOut, choose, clicksOn, fill, follow, press, untilShown, visit } from '../../support/clicks.ts';
import { dataFolder, startShop } from '../../support/command.ts';
import { PASSWORD } from '../access/fixtures.ts';

const browser = await launchBrowser();
afterAll(() => browser.close());

const SHEET = 'Name;SKU;Price;Cost;Stock\nCrème jug;007;12,50;6,00;4\nButter dish;008;9,00;4,00;2\n';

test("from the owner's link to a first order, shipped and charged, takes at most 20 clicks", async () => {
  const { running, output } = await startShop(await dataFolder());
  const owner = await newPage(browser, { baseURL: running.url });
  await owner.goto(/http\S+\/invitations\/\S+/.exec(output.stdout)[0]);
  await expectAccessible(owner);
  await fill(owner, { 'Your name': 'Shop owner', 'E-mail address': 'owner@example.com', Password: PASSWORD });
  await choose(owner, "The shop's country", 'United Kingdom');
  await press(owner, 'Create account');

  await fill(owner, { 'Name of the shop': 'Clay Works', 'Postal address': '1 Kiln Row' });
  await press(owner, 'Save and go on');
  await fill(owner, { Name: 'Post', 'Price for each parcel': '3.00' });
  await press(owner, 'Save and go on');
  await press(owner, 'Charge 20%');
  await fill(owner, { Supplier: 'Pottery', "A new supplier's e-mail address": 'pottery@example.com' });
  await attach(owner, 'range.csv', Buffer.from(SHEET, 'latin1'));
  await press(owner, 'Upload and preview');
  await untilShown(owner, 'Import this file');
  await press(owner, 'Import this file');
  await untilShown(owner, 'Your file is imported');

  await follow(owner, 'Open the shop');
  await follow(owner, 'Crème jug');
  await press(owner, 'Add to basket');
  await checkOut(owner);
  await press(owner, 'Continue to payment');
  await press(owner, 'Save card');

  await visit(owner, '/office');
  expect(await owner.textContent('main')).toContain('6 of 7 steps are done');
  await follow(owner, 'Confirm and ship order 1001');
  await press(owner, 'Confirm stock');
  await untilShown(owner, 'Record shipment');
  await follow(owner, 'Record shipment');
  await fill(owner, { Carrier: 'Parcel Post', 'Tracking number': 'PP1' });
  await press(owner, 'Mark as shipped');
  // British prices are proposed to include tax.
  await untilShown(owner, '£15.50 charged to the card');
  expect(clicksOn(owner)).toBeLessThanOrEqual(20);
}, 300_000);
