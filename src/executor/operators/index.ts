// All that is exported here is in every task by name, so a plan can call it without shipping it.
export * from './by-key.ts';
export { callEach, inGroups } from './calls/call-each.ts';
export * from './distinct-sketch.ts';
export * from './joins.ts';
export * from './keep-fields.ts';
export * from './numeric.ts';
export * from './partial-reduce.ts';
export * from './partition-wise.ts';
export * from './positional.ts';
export * from './record-wise.ts';
export * from './reductions.ts';
export * from './sampling.ts';
export * from './sorting.ts';
export { decided } from './undecided.ts';
