-- "Visit" is kept for the storefront's traffic.
alter table card_visits rename to card_sessions;
alter table reservations rename card_visit_id to card_session_id;
