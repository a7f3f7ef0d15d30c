import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HashPartitioner, RangePartitioner, SparkContext, TaskError, UsageError } from 'flashover';
import { actions } from './actions.ts';
import { FAILED, settle } from './answers.ts';
import { sources, transformations } from './transformations.ts';
import { reversed } from './values.ts';

/** Runs pipelines, with one context for each default parallelism. */
export class FlashoverRunner {
  #contexts = new Map();
  #folder = mkdtempSync(join(tmpdir(), 'flashover-pipelines-'));

  /** Gives the answer, and the errors behind any part of it that failed. */
  async run(pipeline) {
    const errors = [];
    const refused = (error) => {
      if (!(error instanceof UsageError || error instanceof TaskError)) throw error;
      errors.push(error.message);
      return FAILED;
    };
    const scope = {
      sc: this.#context(pipeline.defaultParallelism),
      folder: this.#folder,
      compare: pipeline.isReversed ? reversed : undefined,
    };
    const answer = await answerOf(pipeline, scope, refused).catch(refused);
    return { answer: settle(pipeline, asJson(answer)), errors };
  }

  async stop() {
    for (const sc of this.#contexts.values()) await sc.stop();
    rmSync(this.#folder, { recursive: true });
  }

  #context(defaultParallelism) {
    if (!this.#contexts.has(defaultParallelism)) {
      const sc = new SparkContext({ master: 'local[2]', defaultParallelism, maxTaskAttempts: 1 });
      sc.setCheckpointDir(this.#folder);
      this.#contexts.set(defaultParallelism, sc);
    }
    return this.#contexts.get(defaultParallelism);
  }
}

async function answerOf(pipeline, scope, refused) {
  const rdds = [];
  for (const step of pipeline.steps) {
    const inputs = step.inputs.map((index) => rdds[index]);
    rdds.push(await (sources[step.op] ?? transformations[step.op]).run(inputs, step, scope));
  }
  const partitions = await rdds[pipeline.result.input].glom().collect();
  const layouts = [];
  for (const rdd of rdds) {
    layouts.push(`${await rdd.getNumPartitions()} ${kindOf(await rdd.getPartitioner())}`);
  }
  const results = [];
  for (const action of pipeline.actions) {
    results.push(await actions[action.op].run(rdds[action.input], action, scope).catch(refused));
  }
  return { layouts, partitions, actions: results };
}

function kindOf(partitioner) {
  if (partitioner === undefined) return 'none';
  if (partitioner instanceof HashPartitioner) return 'hash';
  return partitioner instanceof RangePartitioner ? 'range' : 'custom';
}

/** As Java writes it: a missing value is null, and a number that JSON lacks is its name. */
function asJson(value) {
  const named = (_, item) => (typeof item === 'number' && !isFinite(item) ? String(item) : item);
  return JSON.parse(JSON.stringify(value, named));
}
