-- Why staff refunded a plain amount. The customer is told.
alter table refunds add reason text;

-- Where the supplier takes returned goods, as the customer is to write it.
alter table suppliers add returns_address text;
