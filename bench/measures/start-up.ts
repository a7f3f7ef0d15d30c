import { join } from 'node:path';
import type { Command } from '../../spark/java.ts';
import { node, ROOT, withArgs, type Engine } from '../harness/engines.ts';
import { figure, ratio, table } from '../harness/markdown.ts';
import { observeOften } from '../harness/process.ts';
import { median } from '../harness/statistics.ts';
import type { Measure } from './measure.ts';

interface Program {
  readonly title: string;
  readonly command: Command;
  readonly runs: number;
}

const SUM_OF_SQUARES = '385';
/** Node's times are so short that they need more runs, and can afford them. */
const NODE_RUNS = 11;

/** A job of ten records, from the start of its process. */
export const startUp: Measure = async ({ engines, cores, runs }) => {
  const programs = engines.flatMap((engine) => programsOf(engine, cores, runs));
  if (programs.length === 0) return undefined;

  const bare = await observeOften(node(['-e', '0']), NODE_RUNS);
  const floor = median(bare.map((run) => run.secondsToExit));
  const rows = [['`node -e 0`', '', '', figure(floor, ' s'), '']];
  let first: number | undefined;
  for (const { title, command, runs } of programs) {
    const observed = await observeOften(command, runs);
    const wrong = observed.find(({ stdout }) => stdout.trim() !== SUM_OF_SQUARES);
    if (wrong) throw new Error(`${title} answered ${wrong.stdout}, not ${SUM_OF_SQUARES}.`);
    const toAnswer = median(observed.map((run) => run.secondsToOutput));
    const toExit = median(observed.map((run) => run.secondsToExit));
    first ??= toAnswer;
    rows.push([
      title,
      figure(toAnswer, ' s'),
      figure(ratio(toAnswer, first), '×'),
      figure(toExit, ' s'),
      figure(ratio(toExit, floor), '×'),
    ]);
  }
  const header = [
    'program',
    'to answer',
    `against ${programs[0]!.title}`,
    'to exit',
    'against `node -e 0`',
  ];
  return `## A ten-record job, from process start\n\n${table(header, rows)}`;
};

function programsOf({ name, title, command }: Engine, cores: number, runs: number): Program[] {
  if (name === 'baseline') return [];
  if (name !== 'flashover') return [{ title, command: withArgs(command, ['tiny']), runs }];
  const env = { FLASHOVER_MASTER: `local[${cores}]` };
  const program = [join(ROOT, 'bench/flashover/tiny-program.js')];
  const job = [join(ROOT, 'dist/flashover.js'), 'run', join(ROOT, 'bench/flashover/tiny.ts')];
  return [
    { title, command: node(program, env), runs: NODE_RUNS },
    { title: '`flashover run`', command: node(job, env), runs: NODE_RUNS },
  ];
}
