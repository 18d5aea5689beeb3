import fc from 'fast-check';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { createDatabase } from '../../support/database.ts';
import { catalogIn } from './fixtures.ts';

const db = connect(await createDatabase(), 3);
const { load, rows, empty } = catalogIn(db);
const column = async (name: string) => (await rows()).map((row) => row[name]);
const csv = (lines: string[][]) => lines.map((cells) => cells.map((cell) => `"${cell}"`).join(',')).join('\n');
beforeEach(async () => void (await empty()));
afterAll(() => db.end());

describe('in any language', () => {
  const HEADINGS = Object.entries({
    English:
      'ID|Type|SKU|Name|Published|Visibility in catalog|Date sale price ends|Tax class|In stock?|Stock|Backorders allowed?|Sale price|Regular price|Categories|Parent|Attribute 1 name|Attribute 1 value(s)',
    German:
      'ID|Typ|Artikelnummer|Name|Veröffentlicht|Sichtbarkeit im Katalog|Datum, an dem der Angebotspreis endet|Steuerklasse|Vorrätig?|Lager|Lieferrückstände erlaubt?|Angebotspreis|Regulärer Preis|Kategorien|Übergeordnetes Produkt|Attribut 1 Name|Attribut 1 Wert(e)',
    French:
      'ID|Type|UGS|Nom|Publié|Visibilité dans le catalogue|Date de fin de promo|Classe de TVA|En stock\u00a0?|Stock|Autoriser les commandes de produits en rupture\u00a0?|Tarif promo|Tarif régulier|Catégories|Parent|Nom de l’attribut 1|Valeur(s) de l’attribut 1 ',
    Spanish:
      'ID|Tipo|SKU|Nombre|Publicado|Visibilidad en el catálogo|Día en que termina el precio rebajado|Clase de impuesto|¿Existencias?|Inventario|¿Permitir reservas de productos agotados?|Precio rebajado|Precio normal|Categorías|Superior|Nombre del atributo 1|Valor(es) del atributo 1',
    Italian:
      "ID|Tipo|COD|Nome|Pubblicato|Visibilità nel catalogo|Data in cui termina l'offerta|Aliquota di imposta|In stock?|Magazzino|Abilita gli ordini arretrati?|Prezzo in offerta|Prezzo di listino|Categorie|Genitore|Nome dell'attributo 1|Valore dell'attributo 1",
    Dutch:
      'ID|Type|SKU|Naam|Gepubliceerd|Zichtbaarheid in catalogus|Einddatum actieprijs|Belastingklasse|Op voorraad?|Voorraad|Nabestellingen toestaan?|Actieprijs|Reguliere prijs|Categorieën|Hoofd|Attribuut 1 naam|Attribuut 1 waarde(n)',
    Portuguese:
      'ID|Tipo|SKU|Nome|Publicado|Visibilidade no catálogo|Data de preço promocional termina em|Classe de imposto|Em estoque?|Estoque|São permitidas encomendas?|Preço promocional|Preço|Categorias|Ascendente|Nome do atributo 1|Valores do atributo 1',
    Polish:
      'Identyfikator|Rodzaj|SKU|Nazwa|Opublikowano|Widoczność w katalogu|Data zakończenia promocji|Klasa podatkowa|W magazynie?|Stan magazynowy|Pozwalać na zamówienia oczekujące (na dostawę do magazynu)?|Cena promocyjna|Cena|Kategorie|Element nadrzędny|Nazwa atrybutu 1|Wartości atrybutu 1',
    Russian:
      'ID|Тип|Артикул|Имя|Опубликован|Видимость в каталоге|Дата окончания действия скидки|Налоговый класс|Наличие|Запасы|Возможен ли предзаказ?|Акционная цена|Базовая цена|Категории|Родительский|Название атрибута 1|Значения атрибутов 1',
  }).map(([language, headings]) => [language, headings.split('|')] as const);
  const ROWS = [
    '7|variable|CAP|Cap|1|visible||low|1||0|||Hats||Farbe|Rot, Blau',
    '8|variation|CAP-R|Cap - Rot|1|visible|2020-03-31 23:59:59|parent|1|4|0|9,00|12,50||CAP|Farbe|Rot',
    '9|variation|CAP-B|Cap - Blau|1|visible||parent|1|2|0||12,50||id:7|Farbe|Blau',
    '10|simple|PIN|Pin|1|hidden|||0||0||2,00||||',
    '11|simple|TIE|Tie|-1|visible|||1|3|1|7,00|8,00||||',
  ].map((row) => row.split('|'));
  const [NAME, PRICE, SKU] = [3, 12, 2];

  test.each(HEADINGS)('an export in %s is read as any other', async (_, headings) => {
    const report = await load(csv([headings, ...ROWS]));
    expect(report).toMatchObject({ format: 'WooCommerce', products: 3, errors: '' });
    expect(report.columns.filter(({ use, isPaired }) => use === 'ignore' && !isPaired)).toEqual([]);
    expect(await rows()).toMatchObject([
      { slug: 'cap', variant: 'Rot', priceNow: 1250, promoPrice: 900, stock: 4, department: 'Hats', taxClass: 'low' },
      { slug: 'cap', variant: 'Blau', priceNow: 1250, stock: 2, sku: 'CAP-B', status: 'published' },
      { name: 'Pin', status: 'draft', stock: 0 },
      { name: 'Tie', status: 'draft', stock: null, priceNow: 700 },
    ]);
  });

  const subsets = (needed: number[]) =>
    fc
      .tuple(fc.constantFrom(...HEADINGS), fc.subarray([...ROWS[0].keys()]))
      .map(([[, headings], chosen]) =>
        csv([headings, ...ROWS].map((cells) => cells.filter((_, i) => chosen.includes(i) || needed.includes(i)))),
      );

  test('any columns with a name and a price give the same products, and a repeat changes nothing', async () => {
    const property = fc.asyncProperty(subsets([NAME, PRICE]), async (file) => {
      await empty();
      expect((await load(file)).errors).toBe('');
      expect((await rows()).map(({ name, variant, price }) => [name, variant, price])).toEqual([
        ['Cap', 'Rot', 1250],
        ['Cap', 'Blau', 1250],
        ['Pin', '', 200],
        ['Tie', '', 800],
      ]);
      expect(await load(file)).toMatchObject({ created: 0, updated: 0, errors: '' });
    });
    const bare = csv([HEADINGS[1][1], ...ROWS].map((cells) => [cells[NAME], cells[PRICE]]));
    await fc.assert(property, { seed: 5, numRuns: 15, examples: [[bare]] });
  });

  test('any columns with a SKU and a type keep the names and prices that the shop has', async () => {
    await load(csv([HEADINGS[0][1], ...ROWS]));
    const kept = async () => (await rows()).map(({ name, variant, sku, price }) => [name, variant, sku, price]);
    const before = await kept();
    const property = fc.asyncProperty(subsets([1, SKU]), async (file) => {
      expect(await load(file)).toMatchObject({ created: 0, errors: '' });
      expect(await kept()).toEqual(before);
    });
    await fc.assert(property, { seed: 5, numRuns: 15 });
  });

  test('a heading that is not known is named', async () => {
    const file = 'Typ,Name,Regulärer Preis,Angebotspreis,Aktionsende\nsimple,Pin,2,1,2020-01-01\n';
    expect((await load(file)).warnings).toMatch(/not used: "Aktionsende"/);
  });

  test('a plain sheet with a Type of its own is not taken for one', async () => {
    expect((await load('Type,Name,Regular price\nMugs,Mug,5\n')).format).toBe('plain');
  });
});

describe('what has no equal here', () => {
  const fileWith = (columns: string, ...lines: string[]) =>
    [`Type,SKU,Name,Regular price,Parent,${columns}`, ...lines].join('\n');

  test("a product's stock is divided among the variations that share it, wherever its row is", async () => {
    const file = fileWith(
      'In stock?,Stock',
      'variation,R,Wrap - Red,15,W,1,parent',
      'variation,B,Wrap - Blue,15,W,1,parent',
      'variation,G,Wrap - Green,15,W,1,9',
      'variation,P,Wrap - Pink,,W,1,parent',
      'variable,W,Wrap,,,1,3',
    );
    expect((await load(file)).warnings).toMatch(/Row 6, column "Stock": Its variations share a stock of 3/);
    expect(await column('stock')).toEqual([2, 1, 9]);
  });

  test('shared stock that the file does not give is 0', async () => {
    const { warnings } = await load(fileWith('Stock', 'variable,W,Wrap,,,', 'variation,R,Wrap - Red,15,W,parent'));
    expect(warnings).toMatch(/gives no count/);
    expect(await column('stock')).toEqual([0]);
  });

  test('"In stock?" alone is no count, and leaves a count as it is', async () => {
    await load(fileWith('Stock', 'simple,A,Pin,2,,7', 'simple,B,Tie,8,,7'));
    await load('Type,SKU,In stock?\nsimple,A,1\nsimple,B,0\n');
    expect(await column('stock')).toEqual([7, 0]);
  });

  test('flags that a spreadsheet has saved as decimals mean the same', async () => {
    const lines = [
      'variable,W,Wrap,,,1E+00,1.0',
      'variation,R,Wrap - Red,15,W,1.0,0.0',
      'variation,B,Wrap - Blue,15,W,0.0,1.0',
    ];
    await load(fileWith('Published,In stock?', ...lines, 'simple,A,Pin,2,,-1.0,1.0'));
    expect(await rows()).toMatchObject([
      { sku: 'R', status: 'published', stock: 0 },
      { sku: 'A', status: 'draft', stock: null },
    ]);
  });

  test('a hidden product is a draft', async () => {
    const file = fileWith('Published,Visibility in catalog', 'simple,A,Pin,2,,1,hidden', 'simple,B,Tie,8,,1,search');
    expect((await load(file)).warnings).toMatch(/Row 2.*hidden, so it is a draft/);
    expect(await column('status')).toEqual(['draft', 'published']);
  });

  test('a tax class that all variations have is kept, and a variation that differs is left out', async () => {
    const { warnings } = await load(
      fileWith(
        'Tax class',
        ...['variable,C,Coat,,,', 'variation,CA,Coat - Adult,50,C,parent', 'variation,CC,Coat - Child,30,C,zero-rate'],
        ...['variable,B,Bib,,,', 'variation,BS,Bib - S,5,B,zero-rate', 'variation,BL,Bib - L,6,B,zero-rate'],
      ),
    );
    expect(warnings).toMatch(/"Coat - Child" is left out, because its tax class.*takes its variations' tax class/s);
    expect((await rows()).map(({ sku, taxClass }) => `${sku} ${taxClass}`)).toEqual([
      'CA standard',
      'BS zero-rate',
      'BL zero-rate',
    ]);
  });

  test('a product for any size, or a virtual one, is a draft until somebody publishes it', async () => {
    const file = fileWith(
      'Published,Attribute 1 name,Attribute 1 value(s),Attribute 2 name,Attribute 2 value(s)',
      'variable,T,Tee,,,1,Colour,Red,Size,"S, L"',
      'variation,TR,Tee - Red,9,T,1,Colour,Red,Size,',
      '"simple, virtual",L,Lesson,30,,1,,,,',
      'subscription,M,Monthly box,20,,1,,,,',
    );
    expect((await load(file)).warnings).toMatch(/for any Size.*needs no shipping.*"Monthly box" is left out/s);
    expect(await column('status')).toEqual(['draft', 'draft']);
    await db`update products set status = 'published'`;
    expect(await load(file)).toMatchObject({ updated: 0 });
  });
});
