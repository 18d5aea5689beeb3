import { randomInt } from 'node:crypto';

/** No vowels, so that it spells no word, and nothing that is misread as 0 or 1. */
const CHARACTERS = '23456789BCDFGHJKMNPQRSTVWXZ';

/** Random, because a backup may be restored twice, and neither copy knows of the other. */
export function newSeriesName(): string {
  return Array.from({ length: 6 }, () => CHARACTERS[randomInt(CHARACTERS.length)]).join('');
}
