/** Begins the key of every mail that carries such a link. */
export const INVITATION_MAIL = 'invitation ';

/** Begins the key of a mail with such a link. Like an invitation, it is hidden from clerks. */
export const ACCOUNT_MAIL = `${INVITATION_MAIL}account `;
