import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readFile, symlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject } from 'vitest';
import { packageFile } from '../../shop/foundation/package-files.ts';
import type { Api } from '../support/api.ts';
import { ADDRESS } from '../support/fixtures.ts';

export const run = promisify(execFile);

/** The tarball, unpacked outside the checkout. Only the dependencies that it declares are linked, so no network is used. */
export async function unpackPackage() {
  const folder = await mkdtemp(join(inject('scratch'), 'package-'));
  // Packing's own build empties dist/, from which other tests are running.
  await run(process.execPath, [packageFile('cli/waybill.js'), '--build']);
  const flags = ['--ignore-scripts', '--offline', '--json', '--pack-destination', folder];
  const [{ filename, files }] = JSON.parse((await run('npm', ['pack', ...flags], { cwd: packageFile() })).stdout);
  await run('tar', ['-xzf', filename], { cwd: folder });

  const root = join(folder, 'package');
  const { dependencies, bin } = JSON.parse(await readFile(join(root, 'package.json'), 'utf8'));
  for (const name of Object.keys(dependencies)) {
    const link = join(root, 'node_modules', name);
    await mkdir(dirname(link), { recursive: true });
    await symlink(packageFile('node_modules', name), link);
  }
  return { command: join(root, bin.waybill), files: files.map(({ path }) => path) };
}

/** Stocks an empty shop with one product, and returns it with a function that orders it and gives the part's id. */
export async function stockShop(api: Api) {
  const supplier = await api.post('/suppliers', { name: 'Roastery', email: 'roastery@example.com' });
  const offers = [{ supplierId: supplier.id, cost: 500, stock: 100 }];
  const { slug, variants } = await api.post('/products', { name: 'Beans', variants: [{ price: 900, offers }] });
  const method = await api.post('/shipping-methods', { name: 'Post', perPart: 300, perItem: 0 });
  const product = { slug, variantId: variants[0].id };

  async function order() {
    const { parts } = await api.post('/orders', {
      email: 'customer@example.com',
      shippingAddress: ADDRESS,
      lines: [{ variantId: product.variantId, quantity: 1 }],
      shippingMethodId: method.id,
      card: (await api.post('/sandbox/cards', { number: '4242424242424242' })).card,
    });
    return parts[0].id;
  }
  return { product, order };
}

/** Confirms and ships a part, and waits until it is paid for. */
export async function fulfil(api: Api, id: number) {
  const reaches = (stage) =>
    expect.poll(() => api.get(`/parts/${id}`), { timeout: 90_000, interval: 250 }).toMatchObject({ stage });
  await api.post(`/parts/${id}/confirmation`);
  await reaches('awaiting_shipment');
  await api.post(`/parts/${id}/shipment`, { carrier: 'Royal Mail', trackingNumber: `RM${id}` });
  await reaches('completed');
}
