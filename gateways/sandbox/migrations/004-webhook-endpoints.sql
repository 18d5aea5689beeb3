-- As the API lists them.
alter table sandbox.account add webhook_endpoints json not null default '[]';
