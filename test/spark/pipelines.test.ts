// Set PIPELINES to run more, and FIRST_SEED to run others. `-u` records Spark's answers again.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { actions } from './pipelines/actions.ts';
import { FAILED, opsAnswered } from './pipelines/answers.ts';
import { generatePipeline } from './pipelines/generate.ts';
import { FlashoverRunner } from './pipelines/on-flashover.ts';
import { runOnSpark } from './pipelines/on-spark.ts';
import { sources, transformations } from './pipelines/transformations.ts';

const { PIPELINES = 600, FIRST_SEED = 0 } = process.env;
const RECORDED = 2 * Object.keys(transformations).length;

const seeds = Array.from({ length: Number(PIPELINES) }, (_, i) => Number(FIRST_SEED) + i);
const flashover = new FlashoverRunner();
let onSpark;

beforeAll(async () => {
  onSpark = await runOnSpark(seeds.map(generatePipeline));
});
afterAll(() => flashover.stop());

test.for(seeds)("pipeline %i gives Spark's answer", async (seed) => {
  const { pipeline, answer, errors } = onSpark[seed - seeds[0]];
  const ours = await flashover.run(pipeline);
  const details = JSON.stringify({ pipeline, spark: errors, flashover: ours.errors });
  expect(ours.answer, details).toEqual(answer);
});

test.runIf(seeds.length >= 500)('most pipelines give records, and use every method', () => {
  const withRecords = onSpark.filter(
    ({ answer }) => answer !== FAILED && answer.partitions.flat().length > 0,
  );
  expect(withRecords.length).toBeGreaterThan(0.7 * seeds.length);
  expect(new Set(withRecords.flatMap(opsAnswered))).toEqual(
    new Set(Object.keys({ ...sources, ...transformations, ...actions })),
  );
});

test.runIf(seeds.includes(0) && seeds.includes(RECORDED))("the record is Spark's", async () => {
  const lines = onSpark
    .slice(0, RECORDED)
    .map(({ pipeline, answer }) => `${JSON.stringify({ pipeline, answer })}\n`);
  await expect(lines.join('')).toMatchFileSnapshot('pipelines/recorded.jsonl');
});
