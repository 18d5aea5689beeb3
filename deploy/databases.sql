-- Runs once, when PostgreSQL's volume is new. The shop and Temporal each get a role that cannot open the other's data.
\getenv shop_password SHOP_DB_PASSWORD
\getenv temporal_password TEMPORAL_DB_PASSWORD

create role shop login password :'shop_password';
create database shop owner shop;

create role temporal login password :'temporal_password';
create database temporal owner temporal;
create database temporal_visibility owner temporal;

revoke all on database shop, temporal, temporal_visibility from public;
