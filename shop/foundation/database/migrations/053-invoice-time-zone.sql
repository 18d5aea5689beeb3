-- An invoice or a credit note is dated in the time zone that the shop had when it was issued. Those that exist get the
-- present one, so they keep the dates that they show today.
create function shop_time_zone() returns text language sql stable
return coalesce((select settings ->> 'timeZone' from shop), 'Europe/London');

alter table invoices add time_zone text not null default shop_time_zone();
