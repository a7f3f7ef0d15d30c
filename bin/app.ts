// The app behind `npx cdk deploy`. Settings come from context: `-c readBuckets=logs,images`.
import { App } from 'aws-cdk-lib';
import { FlashoverStack } from '../lib/index.ts';

const app = new App();

function context<T>(name: string, parse: (text: string) => T): T | undefined {
  const value = app.node.tryGetContext(name) as string | number | string[] | undefined;
  return value === undefined ? undefined : parse(String(value));
}

const names = (text: string) => text.split(/[\s,]+/).filter((name) => name !== '');

new FlashoverStack(app, context('stackName', String) ?? 'Flashover', {
  readBuckets: context('readBuckets', names),
  writeBuckets: context('writeBuckets', names),
  taskMemoryMb: context('taskMemoryMb', Number),
  taskDiskMb: context('taskDiskMb', Number),
  driverMemoryMb: context('driverMemoryMb', Number),
  maxConcurrency: context('maxConcurrency', Number),
});
