-- A shipment's first parcel is in carrier and tracking_number. Any others are here, as a list of {carrier, trackingNumber}.
alter table parts add more_parcels jsonb;

-- Labels print a number in groups, and people type it either way.
create function tracking_key(number text) returns text language sql immutable
return upper(regexp_replace(number, '[\s-]+', '', 'g'));

create function tracking_keys(first_number text, more_parcels jsonb) returns text[] language sql immutable
return tracking_key(first_number) || array(
  select tracking_key(parcel ->> 'trackingNumber') from jsonb_array_elements(more_parcels) parcel);

create index parts_by_tracking_number on parts using gin (tracking_keys(tracking_number, more_parcels))
  with (fastupdate = off) where tracking_number is not null;
