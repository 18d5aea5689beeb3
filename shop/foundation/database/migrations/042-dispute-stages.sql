alter table disputes
  add stage text not null default 'chargeback'
    check (stage in ('inquiry', 'inquiry_closed', 'chargeback', 'appeal', 'prevented', 'won', 'lost')),
  -- What the gateway has taken from the balance and not given back. The ledger follows this, and not the stage.
  add withdrawn bigint not null default 0 check (withdrawn >= 0),
  add is_refundable boolean not null default false,
  -- Counts its changes, and so names the ledger entry and the mail of each.
  add revision integer not null default 0,
  -- When the gateway was asked for the state that is stored here.
  add read_at timestamptz,
  -- When the gateway first said that it did not know the dispute.
  add missing_at timestamptz;

update disputes set
  stage = case status when 'open' then 'chargeback' else status end,
  withdrawn = case status when 'won' then 0 else amount end;
