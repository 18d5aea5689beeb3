-- A row for each transaction that has changed what the catalog's pages show. Writers only ever add one, so none waits for
-- another. Together the rows name the state of the catalog: see shop/catalog/revision.ts.
create table catalog_revisions (id bigint generated always as identity primary key);

create function revise_catalog() returns trigger language plpgsql as $$
begin
  if current_setting('waybill.catalog_revised', true) is distinct from 'yes' then
    insert into catalog_revisions default values;
    perform set_config('waybill.catalog_revised', 'yes', true);
  end if;
  return null;
end $$;

do $$
declare
  shown text;
begin
  foreach shown in array array[
    'departments', 'manufacturers', 'product_types', 'attributes', 'products', 'attribute_values', 'variants', 'images',
    'image_files', 'suggestions', 'bought_together', 'listings', 'suppliers']
  loop
    execute format('create trigger revises after insert or update or delete on %I execute function revise_catalog()', shown);
  end loop;
end $$;

create trigger revises after insert or delete on offers execute function revise_catalog();

-- Pages give no figure for a stock above five, so most sales change nothing that they show.
create trigger revises_when_shown after update on offers for each row
  when ((old.variant_id, old.supplier_id, old.cost, old.lead_days, old.preference, old.archived_at, least(old.stock, 6))
    is distinct from
    (new.variant_id, new.supplier_id, new.cost, new.lead_days, new.preference, new.archived_at, least(new.stock, 6)))
  execute function revise_catalog();
