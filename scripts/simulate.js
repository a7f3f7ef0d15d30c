// Runs many seeds of the fault simulation in pieces, a process for each, and shows how far it has got.
import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';

const SEEDS_PER_PIECE = 250;
/** A seed of these suites takes several times as long, so they get only the first pieces. */
const SLOW_SUITES = ['retries', 'saves'];
const SLOW_SEEDS = 1000;

const root = dirname(import.meta.dirname);
const vitest = [join(root, 'node_modules/vitest/vitest.mjs'), 'run', '--project', 'local'];
const [first, last = first] = (process.env.SEEDS ?? '0-9999').split('-').map(Number);
if (!Number.isInteger(first) || !Number.isInteger(last) || first > last) {
  console.error(`SEEDS must be a seed or a range such as 0-999, not "${process.env.SEEDS}".`);
  process.exit(2);
}

const pieces = [];
for (let from = first; from <= last; from += SEEDS_PER_PIECE) {
  pieces.push([from, Math.min(from + SEEDS_PER_PIECE - 1, last)]);
}

function run([from, to]) {
  const options = {
    cwd: root,
    env: { ...process.env, SEEDS: `${from}-${to}` },
    maxBuffer: 2 ** 28,
  };
  const suites = ['faults', ...(from - first < SLOW_SEEDS ? SLOW_SUITES : [])];
  const files = suites.map((name) => `test/simulation/${name}.test`);
  return new Promise((resolve) => {
    execFile(
      process.execPath,
      [...vitest, '--maxWorkers', '1', ...files],
      options,
      (error, stdout, stderr) => resolve(error && stdout + stderr),
    );
  });
}

const total = last - first + 1;
let done = 0;

async function work() {
  for (let piece; (piece = pieces.shift());) {
    const failure = await run(piece);
    if (failure) {
      console.error(failure);
      process.exitCode = 1;
    }
    done += piece[1] - piece[0] + 1;
    const minutesLeft = Math.ceil(((performance.now() / done) * (total - done)) / 60_000);
    const verdict = failure ? 'FAILED' : 'passed';
    console.log(
      `Seeds ${piece.join('-')} ${verdict}: ${done} of ${total} done, about ${minutesLeft} min left.`,
    );
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
