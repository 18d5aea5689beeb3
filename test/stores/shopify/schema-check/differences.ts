import { BreakingChangeType, findBreakingChanges, type GraphQLSchema } from 'graphql';

/**
 * Where the stand-in's schema is not a part of the real one. A client written for it must work against the real one,
 * and must meet no null there that it was promised not to.
 */
export function differences(standIn: GraphQLSchema, real: GraphQLSchema): string[] {
  const broken = findBreakingChanges(standIn, real)
    .filter(({ type }) => type !== BreakingChangeType.FIELD_CHANGED_KIND)
    .map(({ description }) => description)
    // The graphql package adds its own version of this directive to every schema.
    .filter((description) => !description.endsWith(' from deprecated.'));
  const retyped = Object.values(standIn.getTypeMap()).flatMap((type) => {
    const other = real.getType(type.name);
    if (!other || !('getFields' in type) || !('getFields' in other)) return [];
    return Object.values(type.getFields()).flatMap(({ name, type: ours }) => {
      const theirs = other.getFields()[name]?.type;
      if (String(ours) === String(theirs)) return [];
      return theirs ? `${type.name}.${name} is ${ours}, and should be ${theirs}.` : [];
    });
  });
  return [...broken, ...retyped];
}
