-- In grams, of one unit as it is shipped. Null: not known.
alter table variants add column weight integer check (weight >= 0);
