// Each name exported here is a workflow type that histories refer to. Never rename one.
export { fulfilPart } from './fulfil-part.ts';
