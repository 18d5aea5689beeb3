/** `npm run shopify-schema`: checks every document that Waybill sends, and the stand-in, against Shopify's schema. */
import {
  getOperationAST,
  getVariableValues,
  NoDeprecatedCustomRule,
  parse,
  specifiedRules,
  validate,
  visit,
} from 'graphql';
import { API_VERSION } from '../../../../gateways/stores/shopify/client.ts';
import { MAXIMUM_COST, requestedCost } from '../cost.ts';
import { schema as standInSchema } from '../stand-in.ts';
import { differences } from './differences.ts';
import { PACKAGE, publishedSchema } from './published.ts';
import { everyRequest, operationsInSource, type Sent } from './requests.ts';

const schema = publishedSchema(API_VERSION);
console.log(`Shopify's Admin API ${API_VERSION}, from ${PACKAGE}\n`);

const requests = await everyRequest();
const names = new Set([...operationsInSource(), ...requests.map(nameOf)]);
let refused = 0;
for (const name of names) {
  const sent = requests.filter((request) => nameOf(request) === name);
  const problems = sent.length > 0 ? [...new Set(sent.flatMap(problemsWith))] : ['It was left out of the check.'];
  const cost = Math.max(0, ...sent.map(({ query, variables }) => requestedCost(schema, parse(query), variables)));
  if (cost > MAXIMUM_COST) problems.push(`It may cost more than ${MAXIMUM_COST} points.`);
  report(`${name} (sent ${sent.length}, cost ${cost})`, problems);
  if (problems.length > 0) refused++;
}
const unlike = differences(standInSchema, schema);
report("The stand-in's schema", unlike);
console.log(
  `\n${names.size} documents in ${requests.length} requests: ${names.size - refused} valid, ${refused} refused.`,
);
process.exitCode = refused + unlike.length > 0 ? 1 : 0;

function nameOf({ query }: Sent): string {
  return getOperationAST(parse(query))?.name?.value ?? '';
}

function problemsWith({ query, variables }: Sent): string[] {
  const document = parse(query);
  const definitions = getOperationAST(document)?.variableDefinitions ?? [];
  const errorsIn = (values: Sent['variables']) => getVariableValues(schema, definitions, values).errors ?? [];
  const errors = [...validate(schema, document, [...specifiedRules, NoDeprecatedCustomRule]), ...errorsIn(variables)];
  const problems = errors.map(({ message }) => message);

  const madeUp = { kind: 'Field', name: { kind: 'Name', value: 'noSuchField' } };
  const spoiled = visit(document, {
    SelectionSet: { leave: (set) => ({ ...set, selections: [...set.selections, madeUp] }) },
  });
  if (validate(schema, spoiled).length === 0)
    problems.push('A made-up field is accepted, so the check proves nothing.');
  for (const [name, value] of Object.entries(variables)) {
    const [first] = [value].flat();
    if (
      first &&
      typeof first === 'object' &&
      errorsIn({ ...variables, [name]: { ...first, noSuchField: 1 } }).length === 0
    )
      problems.push(`A made-up field is accepted in $${name}, so the check proves nothing.`);
  }
  return problems;
}

function report(subject: string, problems: string[]): void {
  console.log(`${problems.length > 0 ? 'REFUSED' : 'ok     '} ${subject}`);
  for (const problem of problems) console.log(`        ${problem}`);
}
