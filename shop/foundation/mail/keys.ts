/** The prefix of the key of every mail that carries a password link. */
export const INVITATION_MAIL = 'invitation ';

/** The prefix for a supplier's remittance. It shows the books, and so is hidden from clerks. */
export const REMITTANCE_MAIL = 'remittance ';

/** The prefix for a supplier's digest, which is about many parts and belongs to none. */
export const DIGEST_MAIL = 'digest ';

/** The prefix for a supplier's sheet of orders, or a reply to its tracking file. These are about many parts. */
export const FILE_MAIL = 'file ';

/** The prefix for a link to a customer's account. Like an invitation, such mail is hidden from clerks. */
export const ACCOUNT_MAIL = `${INVITATION_MAIL}account `;
