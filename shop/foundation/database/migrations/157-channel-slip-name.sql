-- What its customers know the seller as. With none, its packing slips have the shop's own name and logo.
alter table channels add slip_name text;
