import { timed } from '../harness/timed.ts';
import type { HAND_WRITTEN } from '../workloads.ts';
import { centresOf } from './k-means.ts';
import { topWords } from './word-count.ts';

type Name = (typeof HAND_WRITTEN)[number];

const JOBS: Record<Name, (path: string) => Promise<unknown>> = {
  'word-count': topWords,
  'k-means': centresOf,
};

const [name, , path] = process.argv.slice(2);
console.log(JSON.stringify(await timed(() => JOBS[name as Name](path!))));
