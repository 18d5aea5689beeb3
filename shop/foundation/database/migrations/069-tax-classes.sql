-- Whether a more exact standard rate replaces this rate for a class, which then only gives the price at which tax begins.
alter table tax_rates add column yields_to_local boolean not null default false;

-- For listing the classes in use. Most products are standard.
create index on products (tax_class) where tax_class <> 'standard';
