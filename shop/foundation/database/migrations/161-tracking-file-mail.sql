-- For housekeeping, which would otherwise read all the mail every hour.
create index on mail (created_at) where key like 'file tracking %';
