import type { FastifyInstance, FastifyRequest } from 'fastify';
import { departmentChoices } from '../../../shop/catalog/departments/tree.ts';
import { OBSTACLES } from '../../../shop/catalog/markup/plan.ts';
import { differencesFromRules } from '../../../shop/catalog/markup/product-pricing.ts';
import { listRules } from '../../../shop/catalog/markup/rules.ts';
import { offersOfProduct } from '../../../shop/catalog/offers/offers.ts';
import { picturesOfProduct } from '../../../shop/catalog/pictures/changes.ts';
import { openDownloads } from '../../../shop/catalog/pictures/downloads.ts';
import { nameChoices, readName } from '../../../shop/catalog/products/names.ts';
import { optionsOf } from '../../../shop/catalog/products/options.ts';
import { changeProduct, productStatus, STATUS_NAMES } from '../../../shop/catalog/products/product-changes.ts';
import { findProducts } from '../../../shop/catalog/products/product-list.ts';
import { valuesOf } from '../../../shop/catalog/products/product-types.ts';
import { readProduct } from '../../../shop/catalog/products/products.ts';
import { suggestionsOfProduct } from '../../../shop/catalog/products/suggestion-changes.ts';
import { variantsOfProduct } from '../../../shop/catalog/products/variant-changes.ts';
import { supplierChoices } from '../../../shop/catalog/suppliers/suppliers.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import { MAX_PICTURE_MEGABYTES } from '../../../shop/foundation/pictures/resize.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { userOf } from '../../access/session.ts';
import { handleButton } from '../../forms/editors.ts';
import { formOf, idParam, numberIn, submit, typed } from '../../forms/forms.ts';
import { acceptLongForms } from '../../forms/limits.ts';
import { acceptUploads } from '../../forms/uploads.ts';
import { listOf } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { attributePages } from './attribute-values.ts';
import { detailPages } from './details.ts';
import { filterIn } from './filter.ts';
import { offerPages } from './offers.ts';
import { optionPages } from './options.ts';
import { productPath } from './paths.ts';
import { picturePages } from './pictures.ts';
import { selectionPages } from './selection.ts';
import { suggestionPages } from './suggestions.ts';
import { gridPages } from './variant-grid.ts';
import { variantPages } from './variants.ts';

const UPLOADS = { megabytes: MAX_PICTURE_MEGABYTES, files: 10 };
const NOTICES = {
  published: 'The product is published.',
  draft: 'The product is a draft, which customers cannot see.',
  archived: 'The product is archived. Orders already placed go ahead.',
};

export async function products(section: FastifyInstance, { db }: Services): Promise<void> {
  acceptLongForms(section);
  acceptUploads(section, UPLOADS);
  section.addHook('onRequest', async (_request, reply) => {
    Object.assign(reply.locals, { statusNames: STATUS_NAMES, uploads: UPLOADS });
  });

  section.get('/', async (request, reply) => {
    const choices = await filterChoices(db, request);
    return submit(
      reply,
      async (values) => {
        const filter = filterIn(values);
        const list = await listOf(request, (wanted) => findProducts(db, filter, wanted));
        return page(reply, 'office/catalog/products', { ...choices, list, form: formOf(filter) });
      },
      (form) => page(reply, 'office/catalog/products', { ...choices, form }),
    );
  });

  section.get('/:id', async (request, reply) => page(reply, 'office/catalog/product', await overview(db, request)));

  section.post('/:id/status', (request, reply) => {
    const [id, status] = [idParam(request), parse(productStatus, typed(request).status)];
    const change = (): Promise<unknown> => db.begin((tx) => changeProduct(tx, id, { status }));
    return handleButton(reply, productPath(id), change, NOTICES[status]);
  });

  section.post('/:id/pricing', (request, reply) => {
    const [id, keepsPrices] = [idParam(request), typed(request).keepsPrices !== 'false'];
    const notice = keepsPrices
      ? 'The product keeps its own prices.'
      : 'Its prices will follow the markup rules in a few seconds.';
    return handleButton(reply, productPath(id), () => db.begin((tx) => changeProduct(tx, id, { keepsPrices })), notice);
  });

  for (const pages of [detailPages, attributePages, variantPages, offerPages, picturePages, suggestionPages])
    pages(section, db);
  for (const pages of [optionPages, gridPages, selectionPages]) pages(section, db);
}

async function filterChoices(sql: Sql, request: FastifyRequest): Promise<object> {
  const chosen = (name: string): number | null => numberIn(typed(request)[name]) || null;
  const [departments, suppliers, manufacturers, types, rules] = await Promise.all([
    departmentChoices(sql, chosen('departmentId')),
    supplierChoices(sql),
    nameChoices(sql, 'manufacturers', chosen('manufacturerId')),
    nameChoices(sql, 'product_types', chosen('productTypeId')),
    listRules(sql),
  ]);
  return { departments, suppliers, manufacturers, types, hasMarkup: rules.length > 0 };
}

async function overview(sql: Sql, request: FastifyRequest): Promise<object> {
  const product = await readProduct(sql, idParam(request));
  const [variants, offers, pictures, downloads, attributes, suggestions, departments, type] = await Promise.all([
    variantsOfProduct(sql, product.id, request.shop.timeZone),
    offersOfProduct(sql, actorOf(userOf(request)), product.id),
    picturesOfProduct(sql, product.id),
    openDownloads(sql, product.id),
    valuesOf(sql, product.id),
    suggestionsOfProduct(sql, product.id),
    departmentChoices(sql, product.departmentId),
    product.productTypeId && readName(sql, 'product_types', product.productTypeId),
  ]);
  const department = departments.find(({ value }) => value === product.departmentId)?.label;
  const options = optionsOf(product.variants);
  const pricing = { markup: await differencesFromRules(sql, request.shop, product.variants), obstacles: OBSTACLES };
  return {
    ...pricing,
    product,
    options,
    variants,
    offers,
    pictures,
    downloads,
    attributes,
    suggestions,
    department,
    type,
  };
}
