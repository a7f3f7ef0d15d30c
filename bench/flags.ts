import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { ENGINE_NAMES, type EngineName } from './harness/engines.ts';
import { WORKLOADS, type Workload } from './workloads.ts';

const MEASURE_NAMES = [
  'speed',
  'start-up',
  'scaling',
  'overhead',
  'persistence',
  'spilling',
  'requests',
  'compression',
  'cold-start',
  'cloud',
] as const;
export type MeasureName = (typeof MEASURE_NAMES)[number];

export interface Flags {
  readonly workloads: readonly Workload[];
  /** Left out, it means all that can run here. */
  readonly engines?: readonly EngineName[];
  readonly measures: readonly MeasureName[];
  readonly size: number;
  readonly runs: number;
  readonly cores: number;
  readonly tasks: number;
  readonly taskMemory?: number;
  readonly profile?: string;
}

const EXAMPLES = `
Examples:
  npm run bench -- --quick
  npm run bench -- --measures speed --workloads join sort --engines flashover jvm
  npm run bench -- --workloads join --size 200 --profile profiles`;

export function parseFlags(): Flags {
  const list = (flag: string, about: string, names: readonly string[]): Option =>
    new Option(`--${flag} <names...>`, about).choices(names);
  const workloads = Object.keys(WORKLOADS);
  return new Command('npm run bench --')
    .description('Measures Flashover against Spark on the same cores, and prints Markdown.')
    .addOption(list('workloads', 'the jobs to run', workloads).default(workloads, 'all'))
    .addOption(list('engines', 'what runs them; by default, all that can run here', ENGINE_NAMES))
    .addOption(list('measures', 'the tables to make', MEASURE_NAMES).default(MEASURE_NAMES, 'all'))
    .option('--size <MB>', "the size of each workload's input", positiveInteger, 1000)
    .option('--runs <count>', 'how many runs each median is taken over', positiveInteger, 3)
    .option('--cores <count>', 'how many cores each engine gets', positiveInteger, 2)
    .option('--tasks <count>', 'how many empty tasks to time', positiveInteger, 10_000)
    .option('--task-memory <MB>', "the heap of each of Flashover's workers", positiveInteger)
    .addOption(new Option('--quick', 'one run at 32 MB').implies({ size: 32, runs: 1 }))
    .addOption(
      new Option('--profile <folder>', "run Flashover alone, and save each thread's CPU profile")
        .argParser((folder) => resolve(process.env.INIT_CWD ?? '', folder))
        .implies({ engines: ['flashover'], measures: ['speed'], runs: 1 }),
    )
    .addHelpText('after', EXAMPLES)
    .parse()
    .opts<Flags>();
}

function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number, at least 1.');
}
