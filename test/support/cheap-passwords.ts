/**
 * Runs before each test file. Tests sign in hundreds of times, and a real hash takes a fifth of a second. The command's
 * own processes, and the passwords that a release stored, keep the real cost.
 */
import { PASSWORD_COST } from '../../shop/foundation/access/passwords.ts';

Object.assign(PASSWORD_COST, { N: 16, p: 1 });
