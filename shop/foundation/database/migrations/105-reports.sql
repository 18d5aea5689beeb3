create index on invoices (issued_at);

-- What an accounting program calls each account. The subjects are in shop/operations/journals/names.ts.
create table journal_names (
  program text not null check (program in ('xero', 'quickbooks')),
  subject text not null,
  name text not null,
  primary key (program, subject)
);
