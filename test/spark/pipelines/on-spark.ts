import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runJava } from '../../../spark/java.ts';
import { settle } from './answers.ts';

const program = {
  sources: join(import.meta.dirname, 'java'),
  mainClass: 'Pipelines',
  options: ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'],
  settings: {
    // Spark merges results as they arrive. One thread makes that the order of the partitions.
    'spark.master': 'local[1]',
    'spark.resultGetter.threads': '1',
    // Otherwise coalesce groups partitions by the hosts of their shuffle blocks.
    'spark.shuffle.reduceLocality.enabled': 'false',
  },
};

/** Real Spark's answer to each pipeline, and the errors behind any part of it that failed. */
export async function runOnSpark(pipelines) {
  const folder = await mkdtemp(join(tmpdir(), 'flashover-spark-'));
  try {
    await writeFile(join(folder, 'pipelines.json'), JSON.stringify(pipelines));
    await runJava(program, [folder]);
    const outcomes = JSON.parse(await readFile(join(folder, 'outcomes.json'), 'utf8'));
    return pipelines.map((pipeline) => {
      const { answer, errors } = outcomes[pipeline.seed];
      return { pipeline, answer: settle(pipeline, answer), errors };
    });
  } finally {
    await rm(folder, { recursive: true });
  }
}
