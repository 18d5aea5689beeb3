import type { Transaction } from '../../foundation/database/connection.ts';
import { createForum } from '../../marketing/forum/forums.ts';
import { writePost } from '../../marketing/forum/posting.ts';

const FORUMS = [
  {
    name: 'Brewing',
    description: 'Recipes, grinds and what went wrong this morning.',
    needsApproval: false,
    title: 'What is your everyday recipe?',
    body: 'Ours is 15 g of coffee to 250 g of water, ground like coarse sand and poured over three minutes.\n\nTell us yours, and what you brew it in.',
  },
  {
    name: 'Machines and grinders',
    description: 'Choosing them, cleaning them and keeping them going.',
    needsApproval: true,
    title: 'Ask here before you buy',
    body: 'Say how many cups you make in a day, whether you take milk, and how much worktop you can spare. We read each question before it shows.',
  },
];

export async function writeForums(tx: Transaction): Promise<void> {
  for (const [i, { title, body, ...forum }] of FORUMS.entries()) {
    const { id } = await createForum(tx, { ...forum, position: i + 1 });
    await writePost(tx, 'shop', { forumId: id }, { title, body });
  }
}
