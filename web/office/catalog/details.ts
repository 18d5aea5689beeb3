import { randomUUID } from 'node:crypto';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { departmentChoices } from '../../../shop/catalog/departments/tree.ts';
import { editableDescription } from '../../../shop/catalog/description.ts';
import { USUAL_LEAD_DAYS } from '../../../shop/catalog/offers/offers.ts';
import { addPictureOnce } from '../../../shop/catalog/pictures/changes.ts';
import { taxClasses } from '../../../shop/catalog/pricing/tax-classes.ts';
import { customsFields } from '../../../shop/catalog/products/customs.ts';
import { nameChoices } from '../../../shop/catalog/products/names.ts';
import { addOnce, changeProduct, productStatus } from '../../../shop/catalog/products/product-changes.ts';
import { createProduct, newProduct, type Product, readProduct } from '../../../shop/catalog/products/products.ts';
import { tags, tagsIn } from '../../../shop/catalog/products/tags.ts';
import { addVariant } from '../../../shop/catalog/products/variant-changes.ts';
import { newVariant, weight as variantWeight } from '../../../shop/catalog/products/variants.ts';
import { lockRow } from '../../../shop/catalog/rows.ts';
import { slug } from '../../../shop/catalog/slugs.ts';
import { supplierChoices } from '../../../shop/catalog/suppliers/suppliers.ts';
import { countryIn } from '../../../shop/foundation/addresses/country-list.ts';
import type { Database, Sql } from '../../../shop/foundation/database/connection.ts';
import { id } from '../../../shop/foundation/fields.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { serveEditor } from '../../forms/editors.ts';
import { type Form, formOf, idParam, submit } from '../../forms/forms.ts';
import { emptyOr, ticked, typedGrams, typedNumber } from '../../forms/typed-fields.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import { addTypedOffer, optionalOffer } from './offers.ts';
import { productPath } from './paths.ts';
import { uploadedPictures } from './pictures.ts';

const typedTags = z.string().transform(tagsIn).pipe(tags);

const details = z.object({
  ...newProduct.pick({ name: true, description: true, manufacturer: true, taxClass: true }).shape,
  departmentId: emptyOr(null, typedNumber(id)),
  featured: ticked,
  tags: emptyOr([], typedTags).transform((list) => [...list]),
});

const addition = details.extend({
  status: newProduct.shape.status,
  sku: newVariant.shape.sku,
  barcode: newVariant.shape.barcode,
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
        const schema = addition.extend({
          price: typedAmount('the price', request.shop),
          weight: emptyOr(null, typedGrams(variantWeight, request.shop)),
        });
        const { mark, price, sku, barcode, weight, offer, ...given } = parse(
          schema.and(optionalOffer(request.shop, values)),
          values,
        );
        const pictures = await uploadedPictures(request);
        const productId = await db.begin((tx) =>
          addOnce(tx, mark, async () => {
            const product = await createProduct(tx, { ...given, variants: [] });
            const variant = await addVariant(tx, product.id, { price, sku, barcode, weight }, request.shop.timeZone);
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
    fields({ product }) {
      const { name, slug, description, status, featured, departmentId, manufacturer, taxClass, tags } = product;
      const { customsDescription, hsCode, originCountry } = product;
      const written = { description: editableDescription(description), tags: tags.join(', ') };
      return {
        name,
        slug,
        status,
        featured,
        departmentId,
        manufacturer,
        taxClass,
        ...written,
        customsDescription,
        hsCode,
        originCountry,
      };
    },
    async save(tx, { product }, values, { shop }) {
      // A theme's copy of the form may have no field for tags.
      const given = { tags: product.tags.join(), ...values };
      const schema = details.extend({
        slug,
        status: productStatus,
        ...customsFields.omit({ originCountry: true }).shape,
      });
      const originCountry =
        values.originCountry === undefined ? undefined : countryIn(values.originCountry, shop.locale, 'originCountry');
      await changeProduct(tx, product.id, { ...parse(schema, given), originCountry });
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
    taxClasses: await taxClasses(sql),
  };
}
