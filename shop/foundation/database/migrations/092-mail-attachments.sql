-- Says which document goes with the message. It is made when the message is sent.
alter table mail add attachment jsonb;
