import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { isPublicAddress, publicHttp } from '../../../gateways/public-http.ts';
import { resizePicture } from '../../../shop/foundation/pictures/resize.ts';
import { onlyLoopback, picture, serve } from './fixtures.ts';

const LIMITS = { timeoutMs: 30_000, maxBytes: 1000 };
const send = (url, rest = {}) => publicHttp(onlyLoopback)({ url, ...LIMITS, ...rest });

test('a picture is turned upright, never enlarged, and loses its metadata', async () => {
  const photo = picture({ width: 900, height: 600 }).withExif({ IFD0: { Copyright: 'Private' } });
  const files = await resizePicture(await photo.withMetadata({ orientation: 6 }).jpeg().toBuffer());
  expect(files.map(({ width }) => width)).toEqual([160, 400, 600]);
  const { format, width, height, exif } = await sharp(files[2].bytes).metadata();
  expect({ format, width, height, exif }).toEqual({ format: 'webp', width: 600, height: 900, exif: undefined });
});

test('what is not a picture, is cut short or has too many pixels is refused with the cause', async () => {
  const jpeg = await picture().jpeg().toBuffer();
  const huge = Buffer.from(jpeg);
  huge.writeUInt32BE(9000 * 65_536 + 9000, huge.indexOf(Buffer.from([0xff, 0xc0])) + 5);
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';
  for (const text of ['', 'name,price', svg])
    await expect(resizePicture(Buffer.from(text))).rejects.toThrow('is not a picture');
  await expect(resizePicture(jpeg.subarray(0, jpeg.length / 2))).rejects.toThrow('is damaged');
  await expect(resizePicture(huge)).rejects.toThrow('is 9000 by 9000 pixels. Use a picture of at most 64 megapixels');
});

test('only public addresses pass the guard', () => {
  const refused = [
    ...['127.0.0.1', '0.0.0.0', '10.1.2.3', '172.16.0.1', '192.168.1.1', '169.254.1.1', '100.64.0.1', '224.0.0.1'],
    ...['255.255.255.255', '::', '::1', 'fe80::1', 'fd00::1', 'ff02::1', '::ffff:10.0.0.1', '::a00:1'],
    ...['64:ff9b::a00:1', '2002:a00:1::', 'localhost', '0x7f.1', ''],
  ];
  expect(refused.filter(isPublicAddress)).toEqual([]);
  expect(['93.184.216.34', '172.32.0.1', '2a00:1450::1'].every(isPublicAddress)).toBe(true);
});

test('loopback is not connected to, however its address is written', async () => {
  const { url, hits } = await serve((_, response) => response.end());
  for (const host of ['127.0.0.1', 'localhost', '2130706433', '0x7f.1']) {
    const request = publicHttp()({ url: url.replace('127.0.0.1', host), ...LIMITS });
    await expect(request).rejects.toThrow('is not a public address');
  }
  expect(hits).toEqual([]);
});

test('a redirect is followed, but checked again, and not for ever', async () => {
  const { url, hits } = await serve(({ url }, response) => {
    const location = { '/old': '/new', '/loop': '/loop', '/data': 'data:,hello' }[url];
    response.writeHead(location ? 302 : 200, location && { location }).end('here');
  });
  const firstOnly = vi.fn(() => false).mockReturnValueOnce(true);
  await expect(publicHttp(firstOnly)({ url: `${url}/old`, ...LIMITS })).rejects.toThrow('is not a public address');
  expect(hits).toEqual(['/old']);
  expect(await send(`${url}/old`)).toEqual({ status: 200, headers: expect.any(Object), body: Buffer.from('here') });
  expect((await send(`${url}/old`, { body: '{}' })).status).toBe(302);
  await expect(send(`${url}/loop`)).rejects.toThrow('redirects more than 5 times');
  await expect(send(`${url}/data`)).rejects.toThrow('not an http or https address');
});

test('an answer that is too large, or never ends, is given up', async () => {
  const { url } = await serve(({ url }, response) => response.write('x'.repeat(url === '/large' ? 1001 : 1)));
  await expect(send(`${url}/large`)).rejects.toMatchObject({
    message: expect.stringContaining('larger than'),
    isRetryable: false,
  });
  await expect(send(`${url}/slow`, { timeoutMs: 100 })).rejects.toMatchObject({
    message: 'No whole answer came in 0.1 seconds',
    isRetryable: true,
  });
});
