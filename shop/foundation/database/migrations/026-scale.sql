-- What keeps the office's catalog pages, and a supplier's search of its offers, quick in a large catalog.

create index on products (status, id) where status <> 'published';
create index variants_name_trigrams on variants using gin (folded(name) gin_trgm_ops) with (fastupdate = off) where name <> '';
create index offers_code_trigrams on offers using gin (folded(code) gin_trgm_ops) with (gin_pending_list_limit = 256)
  where code is not null;

-- How many products that are not archived have each value of a column: the sum of that value's rows.
-- A writer folds in the rows that nobody else holds, so it never waits and cannot deadlock.
create table product_counts (
  id bigint generated always as identity primary key,
  column_name text not null,
  value bigint not null,
  products bigint not null
);
create index on product_counts (column_name, value);

create function counted_under(p products) returns table (column_name text, value bigint) language sql immutable as $$
  select * from (values
    ('department_id', p.department_id), ('manufacturer_id', p.manufacturer_id), ('product_type_id', p.product_type_id)
  ) own (column_name, value) where value is not null and p.status <> 'archived'
$$;

create function count_products() returns trigger language plpgsql as $$
declare
  added constant text := 'select under.*, 1 as products from new_rows p, counted_under(p) under';
  removed constant text := 'select under.*, -1 as products from old_rows p, counted_under(p) under';
begin
  execute format('
    with moved as (select column_name, value, sum(products) as products from (%s) each_row group by 1, 2 having sum(products) <> 0),
      taken as (
        delete from product_counts where id = any(array(
          select c.id from product_counts c join moved using (column_name, value) for update of c skip locked))
        returning column_name, value, products)
    insert into product_counts (column_name, value, products)
    select column_name, value, sum(products) from (table moved union all table taken) together group by 1, 2',
    case tg_op when 'INSERT' then added when 'DELETE' then removed else added || ' union all ' || removed end);
  return null;
end $$;

create trigger count_on_insert after insert on products
  referencing new table new_rows execute function count_products();
create trigger count_on_update after update on products
  referencing old table old_rows new table new_rows execute function count_products();
create trigger count_on_delete after delete on products
  referencing old table old_rows execute function count_products();

insert into product_counts (column_name, value, products)
select column_name, value, count(*) from products p, counted_under(p) group by 1, 2;
