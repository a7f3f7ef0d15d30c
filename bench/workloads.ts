import { inputFile, type InputName } from './inputs/files.ts';

/** Each workload's inputs. Every engine has a job of the same name, which takes their paths. */
export const WORKLOADS = {
  'word-count': ['prose'],
  scan: ['visits'],
  'aggregate-strings': ['visits'],
  'aggregate-tuples': ['visits'],
  join: ['customers', 'orders'],
  sort: ['sortRecords'],
  'page-rank': ['links'],
  'k-means': ['points'],
} as const satisfies Record<string, readonly InputName[]>;

export type Workload = keyof typeof WORKLOADS;

/** Those that `baseline/` does too, on one thread and with no engine. */
export const HAND_WRITTEN = ['word-count', 'k-means'] as const satisfies Workload[];

export const SPILLING_JOBS = ['spilling-sort', 'spilling-join', 'spilling-distinct'] as const;

/** What an engine is asked to do. */
export interface Job {
  readonly name: Workload | 'empty-tasks' | 'second-pass' | (typeof SPILLING_JOBS)[number];
  readonly args: readonly string[];
  /** It takes a folder as its last argument, and its answer is what it writes there. */
  readonly writesFiles?: boolean;
}

/** The workload over inputs of this size in all. */
export async function jobOf(name: Workload, megabytes: number): Promise<Job> {
  const inputs = WORKLOADS[name];
  const bytes = Math.round((megabytes * 1e6) / inputs.length);
  const args: string[] = [];
  for (const input of inputs) args.push(await inputFile(input, bytes));
  return { name, args, writesFiles: name === 'sort' };
}
