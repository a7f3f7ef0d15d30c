import { existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { SparkContext } from '../rdd/spark-context.ts';
import { UsageError } from '../support/errors.ts';
import { createTempFolder } from '../support/temp-folder.ts';
import { compile, installedPackages } from './compile.ts';

export type JobFunction = (sc: SparkContext, args: string[]) => unknown;

/** Compiles a job module, runs its top level, and gives its function. */
export async function loadJobModule(path: string): Promise<JobFunction> {
  if (!existsSync(path)) {
    throw new UsageError(`There is no job module at ${resolve(path)}. Check the path.`);
  }
  const folder = createTempFolder();
  const file = join(folder, 'job.mjs');
  const flashoverFile = createRequire(import.meta.url).resolve('flashover');
  writeFileSync(file, await compile(resolve(path), folder, installedPackages(flashoverFile)));
  process.setSourceMapsEnabled(true);
  return jobFunctionOf(await import(pathToFileURL(file).href), path);
}

export function jobFunctionOf(module: unknown, name: string): JobFunction {
  const defaultOf = (holder: unknown): unknown => (Object(holder) as { default?: unknown }).default;
  // A CommonJS file's `exports.default` lies one level further down.
  const job = [defaultOf(module), defaultOf(defaultOf(module))].find(
    (f) => typeof f === 'function',
  );
  if (job) return job as JobFunction;
  throw new UsageError(
    `${name} exports no job. Give it one: export default async function (sc, args) { … }`,
  );
}
