-- In how many orders two products were both shipped and paid for. Each pair is here twice, once from each side.
create table bought_together (
  product_id bigint not null references products on delete cascade,
  other_id bigint not null references products on delete cascade,
  orders integer not null,
  primary key (product_id, other_id)
);
create index on bought_together (product_id, orders desc, other_id);
create index on bought_together (other_id);

-- Completed parts that `bought_together` does not count yet.
create table uncounted_parts (
  part_id bigint primary key
);

create function note_uncounted_part() returns trigger language plpgsql as $$
begin
  insert into uncounted_parts values (new.id) on conflict do nothing;
  return null;
end $$;

create trigger count_when_completed after update of stage on parts for each row
  when (new.stage = 'completed' and old.stage <> 'completed') execute function note_uncounted_part();
create trigger count_when_loaded after insert on parts for each row
  when (new.stage = 'completed') execute function note_uncounted_part();
