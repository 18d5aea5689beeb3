import { randomUUID } from 'node:crypto';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { departmentChoices } from '../../../shop/catalog/department-tree.ts';
import { editableDescription } from '../../../shop/catalog/description.ts';
import { nameChoices } from '../../../shop/catalog/names.ts';
import { USUAL_LEAD_DAYS } from '../../../shop/catalog/offers.ts';
import { addPictureOnce } from '../../../shop/catalog/picture-changes.ts';
import { addOnce, changeProduct, productStatus, taxClasses } from '../../../shop/catalog/product-changes.ts';
import { createProduct, newProduct, type Product, readProduct } from '../../../shop/catalog/products.ts';
import { lockRow } from '../../../shop/catalog/rows.ts';
import { slug } from '../../../shop/catalog/slugs.ts';
import { addVariant } from '../../../shop/catalog/variant-changes.ts';
import { newVariant } from '../../../shop/catalog/variants.ts';
import type { Database, Sql } from '../../../shop/database/connection.ts';
import { id } from '../../../shop/fields.ts';
import { typedAmount } from '../../../shop/money/typed-amount.ts';
import { parse } from '../../../shop/refusal.ts';
import { supplierChoices } from '../../../shop/suppliers/suppliers.ts';
import { serveEditor } from '../../pages/editors.ts';
import { type Form, formOf, idParam, submit } from '../../pages/forms.ts';
import { redirect } from '../../pages/notice.ts';
import { page } from '../../pages/pages.ts';
import { emptyOr, ticked, typedNumber } from '../../pages/typed-fields.ts';
import { addTypedOffer, optionalOffer } from './offers.ts';
import { productPath } from './paths.ts';
import { uploadedPictures } from './pictures.ts';

const details = z.object({
  ...newProduct.pick({ name: true, description: true, manufacturer: true, taxClass: true }).shape,
  departmentId: emptyOr(null, typedNumber(id)),
  featured: ticked,
});

const addition = details.extend({
  status: newProduct.shape.status,
  sku: newVariant.shape.sku,
  mark: z.uuid().catch(() => randomUUID()),
});

export function detailPages(section: FastifyInstance, db: Database): void {
  section.get('/new', async (_request, reply) => {
    const [sole, another] = await supplierChoices(db);
    const supplierId = another ? undefined : sole?.value;
    return showAddition(db, reply, formOf({ mark: randomUUID(), supplierId, leadDays: USUAL_LEAD_DAYS }));
  });

  section.post('/new', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const schema = addition.extend({ price: typedAmount('the price', request.shop) });
        const { mark, price, sku, offer, ...given } = parse(schema.and(optionalOffer(request.shop, values)), values);
        const pictures = await uploadedPictures(request);
        const productId = await db.begin((tx) =>
          addOnce(tx, mark, async () => {
            const product = await createProduct(tx, { ...given, variants: [] });
            const variant = await addVariant(tx, product.id, { price, sku }, request.shop.timeZone);
            if (offer) await addTypedOffer(tx, variant.id, offer);
            for (const files of pictures) await addPictureOnce(tx, product.id, { files });
            return product.id;
          }),
        );
        return redirect(reply, productPath(productId), `${given.name} is added.`);
      },
      (form) => showAddition(db, reply, form),
    ),
  );

  serveEditor(section, db, '/:id/details', {
    template: 'office/catalog/details',
    lock: (tx, request) => lockRow(tx, 'products', idParam(request)),
    async read(sql, request) {
      const product = await readProduct(sql, idParam(request));
      return { product, ...(await choicesFor(sql, product)) };
    },
    fields({ product: { name, slug, description, status, featured, departmentId, manufacturer, taxClass } }) {
      const editable = editableDescription(description);
      return { name, slug, description: editable, status, featured, departmentId, manufacturer, taxClass };
    },
    async save(tx, { product }, values) {
      await changeProduct(tx, product.id, parse(details.extend({ slug, status: productStatus }), values));
      return [productPath(product.id), 'The details are saved.'];
    },
  });
}

async function showAddition(sql: Sql, reply: FastifyReply, form: Form): Promise<FastifyReply> {
  const [choices, suppliers] = await Promise.all([choicesFor(sql), supplierChoices(sql)]);
  return page(reply, 'office/catalog/new-product', { ...choices, suppliers, form });
}

async function choicesFor(sql: Sql, product?: Product): Promise<object> {
  return {
    departments: await departmentChoices(sql, product?.departmentId),
    manufacturers: await nameChoices(sql, 'manufacturers'),
    taxClasses: await taxClasses(sql, product?.taxClass),
  };
}
