-- The last page has been read, and the catalog lacked nothing, so there is no import.
alter table store_catalog_reads add has_nothing_new boolean not null default false;
