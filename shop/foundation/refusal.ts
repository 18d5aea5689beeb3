import type { z } from 'zod';

/** What is wrong with one input, which `field` names by its path: `shippingAddress.postcode`, `lines.0.quantity`. */
export interface FieldProblem {
  field: string;
  message: string;
}

export type RefusalKind = 'invalid' | 'unauthenticated' | 'forbidden' | 'not_found' | 'conflict' | 'too_many';

/**
 * An expected rejection of a request, with a message that is safe to show to the user.
 * It is thrown, not returned, so that the caller's transaction always rolls back with it.
 */
export class Refusal extends Error {
  readonly kind: RefusalKind;
  readonly problems: FieldProblem[];

  constructor(kind: RefusalKind, message: string, problems: FieldProblem[] = []) {
    super(message);
    this.name = 'Refusal';
    this.kind = kind;
    this.problems = problems;
  }
}

export function invalid(field: string, message: string): Refusal {
  return new Refusal('invalid', message, [{ field, message }]);
}

export function conflict(message: string): Refusal {
  return new Refusal('conflict', message);
}

/** The thing that was looked for, or "not found": also the answer for what belongs to somebody else. */
export function found<Thing>(thing: Thing | null | undefined, what: string): Thing {
  if (thing === undefined || thing === null) throw new Refusal('not_found', `${what} was not found.`);
  return thing;
}

export const MAX_PROBLEMS = 50;
const MAX_PROBLEM_LENGTH = 500;

/** Keeps a refusal short, however much was wrong and however long the names that it quotes. */
export function fewProblems(problems: readonly FieldProblem[]): FieldProblem[] {
  const cut = (text: string): string =>
    text.length > MAX_PROBLEM_LENGTH ? `${text.slice(0, MAX_PROBLEM_LENGTH)}…` : text;
  return problems.slice(0, MAX_PROBLEMS).map(({ field, message }) => ({ field: cut(field), message: cut(message) }));
}

/** Checks input against a schema, and refuses it with its problems, up to `MAX_PROBLEMS` at once. */
export function parse<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  throw invalidFields(
    fewProblems(result.error.issues.map(({ path, message }) => ({ field: path.join('.'), message }))),
  );
}

export function invalidFields(problems: FieldProblem[]): Refusal {
  const summary = problems.map(({ field, message }) => (field ? `${field}: ${message}` : message)).join('; ');
  return new Refusal('invalid', summary, problems);
}
