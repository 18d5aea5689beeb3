/**
 * What a request costs, by Shopify's published rules: an object is 1, a connection is 2 and each row that it may have,
 * and a mutation is 10. The real API often charges less for long lists.
 */
import {
  type DocumentNode,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  getArgumentValues,
  getNamedType,
  getOperationAST,
  isLeafType,
  type SelectionSetNode,
} from 'graphql';
import { sum } from '../../../shop/foundation/money/share.ts';

export const MAXIMUM_COST = 1000;
const BUCKET_SIZE = 2000;
const FREE = ['edges', 'pageInfo'];

export function requestedCost(
  schema: GraphQLSchema,
  document: DocumentNode,
  variables: Record<string, unknown>,
): number {
  const fieldsIn = ({ selections }: SelectionSetNode): FieldNode[] =>
    selections.flatMap((selection) => {
      if (selection.kind === 'Field') return [selection];
      if (selection.kind === 'InlineFragment') return fieldsIn(selection.selectionSet);
      return document.definitions.flatMap((each) =>
        each.kind === 'FragmentDefinition' && each.name.value === selection.name.value
          ? fieldsIn(each.selectionSet)
          : [],
      );
    });

  function costOf(parent: GraphQLNamedType, selectionSet: SelectionSetNode): number {
    const costs = fieldsIn(selectionSet).map((node) => {
      const field = 'getFields' in parent ? parent.getFields()[node.name.value] : undefined;
      if (!field || !('args' in field) || isLeafType(getNamedType(field.type)) || !node.selectionSet) return 0;
      const type = getNamedType(field.type);
      const inner = costOf(type, node.selectionSet);
      if (type.name.endsWith('Connection'))
        return 2 + Number(getArgumentValues(field, node, variables).first ?? 0) * inner;
      return inner + (FREE.includes(field.name) ? 0 : parent.name === 'Mutation' ? 10 : 1);
    });
    return sum(costs);
  }

  const operation = getOperationAST(document);
  const root = operation && schema.getRootType(operation.operation);
  return operation && root ? costOf(root, operation.selectionSet) : 0;
}

/** The objects that an answer turned out to hold. */
export function objectsIn(value: unknown): number {
  if (Array.isArray(value)) return sum(value.map(objectsIn));
  return value && typeof value === 'object' ? 1 + sum(Object.values(value).map(objectsIn)) : 0;
}

export function bucket(restoreRate = 100) {
  let [points, at] = [BUCKET_SIZE, Date.now()];
  const available = () => Math.min(BUCKET_SIZE, points + ((Date.now() - at) / 1000) * restoreRate);
  return {
    available,
    spend(cost: number): void {
      [points, at] = [Math.max(0, available() - cost), Date.now()];
    },
    status: () => ({ maximumAvailable: BUCKET_SIZE, currentlyAvailable: Math.floor(available()), restoreRate }),
  };
}
