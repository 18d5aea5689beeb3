/** The headings of WooCommerce's export. It translates them, but not values such as `variable` or `hidden`. */

/**
 * Each entry lists its forms in English, German, French, Spanish, Italian, Dutch, Portuguese, Polish and Russian.
 * A translation changes between releases, and Portugal's differs from Brazil's, so a language may have several.
 */
export const WOOCOMMERCE_HEADINGS = {
  rowId: 'ID | Identyfikator',
  rowType: 'Type | Typ | Tipo | Rodzaj | Тип',
  sku: 'SKU | Artikelnummer | Artikelnummer (SKU) | UGS | COD | REF | Артикул',
  name: 'Name | Nom | Nombre | Nome | Naam | Nazwa | Имя',
  published: 'Published | Veröffentlicht | Publié | Publicado | Pubblicato | Gepubliceerd | Opublikowano | Опубликован',
  featured: `Is featured? | Ist hervorgehoben? | Mis en avant ? | ¿Está destacado? | In primo piano? | Uitgelicht? |
    Em destaque? | Wyróżniony produkt? | Рекомендуемый?`,
  visibility: `Visibility in catalog | Visibility in catalogue | Sichtbarkeit im Katalog | Visibilité dans le catalogue |
    Visibilidad en el catálogo | Visibilità nel catalogo | Zichtbaarheid in catalogus | Visibilidade no catálogo |
    Widoczność w katalogu | Видимость в каталоге`,
  summary: `Short description | Kurzbeschreibung | Description courte | Descripción corta | Breve descrizione |
    Korte beschrijving | Korte omschrijving | Descrição breve | Descrição curta | Krótki opis | Краткое описание |
    Короткое описание`,
  description: 'Description | Beschreibung | Descripción | Descrizione | Beschrijving | Descrição | Opis | Описание',
  promoFrom: `Date sale price starts | Datum, an dem der Angebotspreis beginnt | Datum, an dem Angebotspreis beginnt |
    Date de début de promo | Día en que empieza el precio rebajado | Data di partenza del prezzo in saldo |
    Startdatum actieprijs | Data de início do preço promocional | Data de preço promocional começa em |
    Data rozpoczęcia promocji | Дата начала действия скидки | Дата начала действия продажной цены`,
  promoUntil: `Date sale price ends | Datum, an dem der Angebotspreis endet | Datum, an dem Angebotspreis endet |
    Date de fin de promo | Día en que termina el precio rebajado | Data in cui termina l'offerta |
    Termine data del prezzo di vendita | Einddatum actieprijs | Data de término do preço promocional |
    Data de preço promocional termina em | Data zakończenia promocji | Дата окончания действия скидки |
    Дата окончания действия продажной цены`,
  taxable: `Tax status | Steuerstatus | État de la TVA | Estado del impuesto | Stato delle imposte | Btw-status |
    Belastingstatus | Situação fiscal | Status do imposto | Status da taxa | Status podatku | Статус налога`,
  taxClass: `Tax class | Steuerklasse | Classe de TVA | Clase de impuesto | Aliquota di imposta | Belastingklasse |
    Classe de imposto | Classe de taxa | Klasa podatkowa | Налоговый класс`,
  inStock: `In stock? | Vorrätig? | En stock ? | ¿Existencias? | ¿En inventario? | Op voorraad? | Em stock? | Em estoque? |
    W magazynie? | Наличие | В наличии?`,
  stock: `Stock | Bestand | Lager | Inventario | Magazzino | Voorraad | Qtd Stock | Estoque | Stan magazynowy | Magazyn |
    Запасы`,
  backorders: `Backorders allowed? | Lieferrückstände erlaubt? | Rückstände erlaubt? |
    Autoriser les commandes de produits en rupture ? | ¿Permitir reservas de productos agotados? |
    Abilita gli ordini arretrati? | Nabestellingen toestaan? | Permitir encomendas pendentes? | São permitidas encomendas? |
    Pozwalać na zamówienia oczekujące (na dostawę do magazynu)? | Возможен ли предзаказ?`,
  promoPrice: `Sale price | Angebotspreis | Tarif promo | Precio rebajado | Prezzo in offerta | Actieprijs |
    Preço promocional | Cena promocyjna | Акционная цена | Цена распродажи`,
  price: `Regular price | Regulärer Preis | Tarif régulier | Precio normal | Prezzo di listino | Reguliere prijs |
    Preço normal | Preço | Cena regularna | Cena | Базовая цена`,
  department: 'Categories | Kategorien | Catégories | Categorías | Categorie | Categorieën | Kategorie | Категории',
  manufacturer: 'Brands | Marken | Marques | Marcas | Marchi | Merken | Marki | Бренды',
  images: 'Images | Bilder | Imágenes | Immagine | Immagini | Afbeeldingen | Imagens | Obrazki | Изображения',
  parent: `Parent | Übergeordnetes Produkt | Superior | Genitore | Hoofd | Pai | Ascendente | Element nadrzędny | Nadrzędny |
    Родительский`,
};

/** An attribute has a pair of columns. The 1 stands for its number. */
export const ATTRIBUTE_HEADINGS = {
  name: `Attribute 1 name | Attribut 1 Name | Nom de l’attribut 1 | Nombre del atributo 1 | Nome dell'attributo 1 |
    Attributo 1 nome | Attribuut 1 naam | Naam eigenschap 1 | Atributo 1 nome | Nome do atributo 1 | Nazwa atrybutu 1 |
    Название атрибута 1 | Имя атрибута 1`,
  values: `Attribute 1 value(s) | Attribut 1 Wert(e) | Valeur(s) de l’attribut 1 | Valor(es) del atributo 1 |
    Valore dell'attributo 1 | Attributo 1 valuta(e) | Attribuut 1 waarde(n) | Waarde eigenschap 1 | Atributo 1 valor(es) |
    Valores do atributo 1 | Wartości atrybutu 1 | Значения атрибутов 1 | Значение(-я) аттрибута(-ов) 1`,
};
