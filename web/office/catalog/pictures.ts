import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import {
  addPictureOnce,
  changePicture,
  movePicture,
  pictureChange,
  picturesOfProduct,
  removePicture,
  setVariantPicture,
} from '../../../shop/catalog/pictures/changes.ts';
import { dismissDownload, openDownloads, retryDownload } from '../../../shop/catalog/pictures/downloads.ts';
import { optionsOf, valueIn } from '../../../shop/catalog/products/options.ts';
import { readProduct } from '../../../shop/catalog/products/products.ts';
import { variantsOfProduct } from '../../../shop/catalog/products/variant-changes.ts';
import { lockRow } from '../../../shop/catalog/rows.ts';
import type { Database } from '../../../shop/foundation/database/connection.ts';
import type { PictureFile } from '../../../shop/foundation/pictures/resize.ts';
import { resizePicture } from '../../../shop/foundation/pictures/resize.ts';
import { found, invalid, parse } from '../../../shop/foundation/refusal.ts';
import { handleButton, serveEditor } from '../../forms/editors.ts';
import { type Form, formOf, idParam, submit, typed } from '../../forms/forms.ts';
import { placeIn } from '../../forms/typed-fields.ts';
import { allUploaded } from '../../forms/uploads.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import { productPath } from './paths.ts';

export function picturePages(section: FastifyInstance, db: Database): void {
  const gallery = (request: FastifyRequest): string => `${productPath(idParam(request))}/pictures`;

  async function show(reply: FastifyReply, form: Form): Promise<FastifyReply> {
    const product = await readProduct(db, idParam(reply.request));
    const [pictures, downloads] = await Promise.all([picturesOfProduct(db, product.id), openDownloads(db, product.id)]);
    const [options, variants] = [optionsOf(product.variants), await variantsOfProduct(db, product.id, 'UTC')];
    return page(reply, 'office/catalog/pictures', { product, options, variants, pictures, downloads, form });
  }

  section.get('/:id/pictures', (_request, reply) => show(reply, formOf()));

  section.post('/:id/pictures', (request, reply) =>
    submit(
      reply,
      async () => {
        const pictures = await uploadedPictures(request);
        if (pictures.length === 0) throw invalid('pictures', 'Choose a picture');
        await db.begin(async (tx) => {
          for (const files of pictures) await addPictureOnce(tx, idParam(request), { files });
        });
        return redirect(
          reply,
          gallery(request),
          pictures.length > 1 ? 'The pictures are added.' : 'The picture is added.',
        );
      },
      (form) => show(reply, form),
    ),
  );

  serveEditor(section, db, '/:id/pictures/:item', {
    template: 'office/catalog/picture',
    lock: (tx, request) => lockRow(tx, 'products', idParam(request)),
    async read(sql, request) {
      const product = await readProduct(sql, idParam(request));
      const picture = (await picturesOfProduct(sql, product.id)).find(({ id }) => id === idParam(request, 'item'));
      return { product, picture: found(picture, 'The picture') };
    },
    fields: ({ picture }) => ({ alt: picture.alt }),
    async save(tx, { product, picture }, { alt }, request) {
      await changePicture(tx, product.id, picture.id, parse(pictureChange, { alt }));
      return [gallery(request), 'The description is saved.'];
    },
  });

  section.post('/:id/pictures/:item/place', (request, reply) => {
    const back = gallery(request);
    const move = (): Promise<unknown> =>
      db.begin((tx) => movePicture(tx, idParam(request), idParam(request, 'item'), placeIn(request)));
    return handleButton(reply, back, move);
  });

  section.post('/:id/pictures/:item/variants', (request, reply) => {
    const [name = '', value] = (typed(request).value ?? '').split('\t');
    const assign = (): Promise<unknown> =>
      db.begin(async (tx) => {
        const { id, variants } = await readProduct(tx, idParam(request));
        const ids = variants
          .filter((variant) => value && valueIn(variant, name) === value)
          .map((variant) => variant.id);
        if (ids.length === 0) throw invalid('value', 'Choose what the picture shows');
        await setVariantPicture(tx, id, ids, idParam(request, 'item'));
      });
    return handleButton(reply, gallery(request), assign, `The picture is shown for ${value}.`);
  });

  for (const [path, act, notice] of [
    ['pictures/:item/removal', removePicture, 'The picture is removed.'],
    ['downloads/:item/retry', retryDownload, 'The picture will be downloaded again.'],
    ['downloads/:item/dismissal', dismissDownload, 'The picture will not be downloaded.'],
  ] as const) {
    section.post(`/:id/${path}`, (request, reply) => {
      const back = gallery(request);
      return handleButton(
        reply,
        back,
        () => db.begin((tx) => act(tx, idParam(request), idParam(request, 'item'))),
        notice,
      );
    });
  }
}

/** The files of the field `pictures`, resized one after another to bound the memory that they take. */
export async function uploadedPictures(request: FastifyRequest): Promise<PictureFile[][]> {
  const pictures = [];
  for (const { path, name } of allUploaded(request, 'pictures'))
    pictures.push(await resizePicture(path, { field: 'pictures', name }));
  return pictures;
}
