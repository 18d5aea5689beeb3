-- The one-time link that moves an account to another e-mail address. Asking again replaces it.
create table email_changes (
  customer_id bigint primary key references customers on delete cascade,
  token_hash bytea not null unique,
  email text not null,
  expires_at timestamptz not null
);
