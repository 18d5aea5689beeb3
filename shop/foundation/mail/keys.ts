/** The prefix of the key of every mail that carries a password link. */
export const INVITATION_MAIL = 'invitation ';

/** The same for a link to a customer's account. Like an invitation, such mail is hidden from clerks. */
export const ACCOUNT_MAIL = `${INVITATION_MAIL}account `;
