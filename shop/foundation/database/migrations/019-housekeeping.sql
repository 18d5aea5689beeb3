-- What the purge looks for, in the tables that can be large.
create index on baskets (expires_at) where customer_id is null;
create index on card_visits (created_at);
create index on customer_sessions (expires_at);
create index on api_answers (created_at);

-- Counted by the metrics.
create index on events (id) where kind = 'gateway_failed';
