import { expect, test } from 'vitest';
import { readTrackingFile } from '../../../shop/exchange/shipment-files/read.ts';
import { fileOf, textRow, workbook } from '../import/fixtures.ts';

const HEADINGS = 'Reference,Carrier,Tracking number';
const USPS = '9400111206206406260787';

async function read(content, options = {}) {
  const { shipments, errors, warnings, blank } = await readTrackingFile(await fileOf(content), options);
  const lines = (problems) => problems.map(({ row, message }) => `${row}: ${message}`);
  const parcels = shipments.flatMap(({ reference, parcels }) =>
    parcels.map(({ carrier, trackingNumber }) => `${reference} ${carrier} ${trackingNumber}`),
  );
  return { parcels, errors: lines(errors), warnings: lines(warnings), blank };
}

const rows = (...lines) => read([HEADINGS, ...lines].join('\n'));
const clean = (...parcels) => ({ parcels, errors: [], warnings: [], blank: 0 });

test.each([
  ["Duoplane's headings and a SCAC", 'purchase_order,carrier,tracking_numbers\n1042-2,UPSN,1Z999AA1'],
  ['a title, semicolons and a total', 'Shipments\n2026-12\n\nPO #;Courier;Tracking No.\n1042-2;UPS;1Z999AA1\nTotal;;1'],
  ['UTF-16 and tabs', Buffer.from('\ufeffOrder\tSCAC\tAWB\r\n1042-2\tupsn\t1Z999AA1', 'utf16le')],
  ["the supplier's own order number", 'Reference,Customer PO,Carrier,Tracking\n77311,PO 1042–2,UPS,1Z999AA1'],
  ['guards against a spreadsheet', `${HEADINGS}\n'1042-2,UPS,"=""1Z999AA1"""\n${HEADINGS}`],
  ['a row for each line', `${HEADINGS}\n1042-2,,\n1042-2,UPS,1Z999AA1\n#1042-2,,1z999aa1`],
])('a file with %s is read', async (_, content) => {
  expect(await read(content)).toEqual(clean('1042-2 UPS 1Z999AA1'));
});

test.each([
  `${HEADINGS}\n1042-2,UPS,"1Z999AA01, 1Z999AA02"`,
  `${HEADINGS}\n1042-2,UPS,1Z999AA01 1Z999AA02`,
  `${HEADINGS}\n1042-2,UPS,1Z999AA01+1Z999AA02`,
  `${HEADINGS}\n1042-2,UPS,1Z999AA01\n1042-2,,1Z999AA02`,
  `${HEADINGS},Tracking number 2\n1042-2,UPS,1Z999AA01,1Z999AA02`,
])('several parcels are read from %j', async (content) => {
  expect(await read(content)).toEqual(clean('1042-2 UPS 1Z999AA01', '1042-2 UPS 1Z999AA02'));
});

test.each([
  ['USPS', USPS, USPS],
  ['USPS', '9400 1112 0620 6406 2607 87', '9400 1112 0620 6406 2607 87'],
  ['Canada Post', '0073938000549297', '0073938000549297'],
  ['Canada Post', '7023210039414130', '7023210039414130'],
  ['Evri', "'7023210039414600", '7023210039414600'],
  ['FedEx', '"986,578,788,855"', '986578788855'],
  ['FedEx', '986578788855.0', '986578788855'],
  ['GLS', '12345E678', '12345E678'],
  ['Royal Mail', 'Untracked', 'Untracked'],
  ['Royal Mail', 'no tracking', 'no tracking'],
  ['Royal Mail', 'rb 1234 5678 5gb', 'rb 1234 5678 5gb'],
  ['Yodel', 'JJD 0002 2345 6789', 'JJD 0002 2345 6789'],
  ['PostNL', '3S ABCD 123456789', '3S ABCD 123456789'],
  ['UPS', '1Z 999 AA1 01 2345 6784', '1Z 999 AA1 01 2345 6784'],
])('%s %s is kept', async (carrier, cell, number) => {
  expect(await rows(`1042-2,${carrier},${cell}`)).toEqual(clean(`1042-2 ${carrier} ${number}`));
});

test.each([
  ['1042-2,USPS,9.40011E+21', /rounded the tracking number/],
  ['1042-2,USPS,"9,40011E+21"', /rounded the tracking number/],
  ['1042-2,USPS,9400111206206400000000', /last digits .* into zeros/],
  ["1042-2,USPS,'9400111206206400000000", /last digits .* into zeros/],
  ['1042-2,Canada Post,7023210039414600', /last digits .* into zeros/],
  ['1042-2,Canada Post,73938000549297', /probably 0073938000549297/],
  ['1042-2,DHL,340434161094042557', /probably 00340434161094042557/],
  ['Feb-42,UPS,1Z999AA1', /turned into a date/],
  ['02-Jan,UPS,1Z999AA1', /turned into a date/],
  ['01/02/2042,UPS,1Z999AA1', /turned into a date/],
  ['1040,UPS,1Z999AA1', /not a reference/],
  [',UPS,1Z999AA1', /no reference/],
  ['1042-2,UPS,', /no tracking number/],
  ['1042-2,UPS,#N/A', /not a tracking number/],
  ['1042-2,UPS,pending', /not a tracking number/],
  ['1042-2,UPS,24/12/2026', /not a tracking number/],
  ['1042-2,UPS,ships 28 Dec', /has words or a date/],
  ['1042-2,UPS,backorder 2 weeks', /has words or a date/],
  ['1042-2,UPS,ETA 28/12/2026', /has words or a date/],
  ['1042-2,UPS,DUE 28 DEC 2026', /has words or a date/],
  ['1042-2,UPS,WEEK 2', /has words or a date/],
  ['1042-2,UPS,Jan 2027', /has words or a date/],
  ['1042-2,UPS,28th', /has words or a date/],
  ['1042-2,UPS,1Z999AA1 (box 1 of 2)', /has words or a date/],
  ['1042-2,UPS,UPS 1Z999AA1', /has words or a date/],
  ['1042-2,UPS,https://example.com/1Z999', /is a link/],
  ['1042-2,UPS,1043-1', /an order's reference/],
  ['1042-2,,1Z999AA1', /No carrier/],
  [`1042-2,${USPS},USPS 1`, /changed places/],
  ['1042-2,UPS,1Z999AA1,1Z999AA2', /more cells than/],
])('the row %s is named, and the next is read', async (row, cause) => {
  const { parcels, errors } = await rows(row, '1050-1,UPS,1Z999AA9');
  expect(parcels).toEqual(['1050-1 UPS 1Z999AA9']);
  expect(errors).toEqual([expect.stringMatching(cause)]);
  expect(errors[0]).toMatch(/^2: /);
});

test('one unreadable parcel holds back the others of its part', async () => {
  const { parcels, errors } = await rows(`1042-2,USPS,${USPS}`, '1042-2,USPS,9.4E+21');
  expect([parcels, errors]).toEqual([[], [expect.stringMatching(/^3: Order 1042-2/)]]);
});

test('a quantity that cannot be read is named', async () => {
  const { parcels, errors } = await read(`${HEADINGS},SKU,Qty\n1042-2,UPS,1Z1,A,n/a\n1043-1,UPS,1Z2,A,2.00`);
  expect([parcels, errors]).toEqual([['1043-1 UPS 1Z2'], [expect.stringMatching(/^2: .*quantity "n\/a"/)]]);
});

test('a file that is not UTF-8 is told how to save itself', async () => {
  const from = (carrier) => read(Buffer.from(`${HEADINGS}\n1042-2,${carrier},1Z999AA1`, 'latin1'));
  expect(await from('Colis Privé')).toMatchObject({
    parcels: ['1042-2 Colis Privé 1Z999AA1'],
    warnings: [expect.stringContaining('save it as "CSV UTF-8"')],
  });
  await expect(from('\xcf\xee\xf7\xf2\xe0')).rejects.toThrow(/cannot be read.*save it as "CSV UTF-8"/);
});

test('a voided label is not shipped', async () => {
  const { parcels, errors } = await read(`${HEADINGS},Void\n1042-2,UPS,1Z1,Y\n1043-1,UPS,1Z2,N`);
  expect([parcels, errors]).toEqual([['1043-1 UPS 1Z2'], [expect.stringMatching(/void/)]]);
});

test("a number is judged by its carrier's others", async () => {
  const { parcels, warnings } = await rows(
    '1042-1,Evri,7023210039414601',
    '1043-1,Evri,7023210039414600',
    '1044-1,Evri,702321003941461',
  );
  expect(parcels).toHaveLength(3);
  expect(warnings).toEqual([expect.stringMatching(/^3: .*rounded/), expect.stringMatching(/^4: .*leading zeros/)]);
});

test("a workbook's numbers are told from its text", async () => {
  const numeric = (reference, carrier, number) =>
    textRow(reference, carrier).replace('</row>', `<c><v>${number}</v></c></row>`);
  const sheet = [
    textRow(...HEADINGS.split(',')),
    numeric('1042-1', 'USPS', '9.4001112062064E+21'),
    numeric('1043-1', 'Evri', '7023210039414601'),
    numeric('1044-1', 'FedEx', '986578788855'),
    numeric('1045-1', 'GLS', '1234567890'),
    textRow('1046-1', 'Evri', '7023210039414600'),
  ];
  expect(await read(workbook(sheet.join('')))).toMatchObject({
    parcels: ['1044-1 FedEx 986578788855', '1045-1 GLS 1234567890', '1046-1 Evri 7023210039414600'],
    errors: [expect.stringMatching(/^2: .*rounded/), expect.stringMatching(/^3: .*rounded/)],
    warnings: [expect.stringMatching(/^5: .*leading zeros/)],
  });
});

test('the sheet code stands in for a reference that became a date, and blank rows wait', async () => {
  const sheet = `${HEADINGS},Sheet code\nFeb-42,UPS,1Z1,W2042P2\nJan-43,UPS,,W2043P1\n2044-1,UPS,1Z3,W2045P1`;
  expect(await read(sheet)).toMatchObject({
    parcels: ['2042-2 UPS 1Z1'],
    errors: [expect.stringMatching(/^4: .*sorted apart/)],
    blank: 1,
  });
});

test('columns and a carrier can be named where the file does not say', async () => {
  await expect(read('Ours,Theirs\n1042-2,1Z1')).rejects.toThrow(/not both found among: Ours, Theirs/);
  await expect(read('Order,Tracking\n1042-2,1Z1')).rejects.toThrow(/No column is headed "Carrier"/);
  const named = { carrier: 'UPS', columns: { reference: 'ours', trackingNumber: 'b' } };
  expect(await read('Ours,Theirs\n1042-2,1Z1', named)).toEqual(clean('1042-2 UPS 1Z1'));
  const lettered = { columns: { reference: 'A', carrier: 'B', trackingNumber: 'C' } };
  expect(await read('1042-2,UPS,1Z1', lettered)).toEqual(clean('1042-2 UPS 1Z1'));
});
