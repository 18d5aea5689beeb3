-- The address, in pictures_to_fetch, of the picture that becomes the variant's own once it is downloaded.
alter table variants add column awaited_picture text;
