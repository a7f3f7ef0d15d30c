// The app behind `npx cdk deploy`. Settings come from context: `-c readBuckets=logs,images`.
import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { App } from 'aws-cdk-lib';
import { FlashoverStack } from '../lib/index.ts';

const app = new App();

function context<T>(name: string, convert: (text: string) => T): T | undefined {
  const value = app.node.tryGetContext(name) as string | number | string[] | undefined;
  return value === undefined ? undefined : convert(String(value));
}

const names = (text: string) => text.split(/[\s,]+/).filter((name) => name !== '');

const examples = join(import.meta.dirname, '../examples');
const jobModules = [
  ...readdirSync(examples)
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(examples, name)),
  ...(context('jobs', (text) => text.split(',')) ?? []),
];

export const stack = new FlashoverStack(app, context('stackName', String) ?? 'Flashover', {
  jobs: Object.fromEntries(jobModules.map((path) => [parse(path).name, path])),
  readBuckets: context('readBuckets', names),
  writeBuckets: context('writeBuckets', names),
  taskMemoryMb: context('taskMemoryMb', Number),
  taskDiskMb: context('taskDiskMb', Number),
  driverMemoryMb: context('driverMemoryMb', Number),
  maxConcurrency: context('maxConcurrency', Number),
});
