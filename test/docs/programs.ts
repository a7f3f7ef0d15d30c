// Turns the manual's code blocks into a project that runs them in order, one module for each block.
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { project, root } from '../support/command.ts';

const PACKAGES = ['aws-cdk-lib', 'big.js', 'constructs', 'lodash-es', 'zod'];

/** What a block may use without declaring it, because the text around it says what it is. */
export const GIVEN_TO_JOBS = `
import { SparkContext } from 'flashover';
export { SparkContext };
export const sc = new SparkContext();
const trip = { year: 2026, day: '2026-03-02', city: 'Oslo', fare: 12.5 };
export const trips = sc.parallelize([trip]);
export const today = trips;
export const rowsOfMonday = trips;
export const orders = sc.parallelize([{ id: 1, price: 9.99, paid: '2026-03-02', tags: ['new'] }]);
export const lines = sc.textFile('logs');
export async function* fetchOrderPages(year) { yield [{ year }]; }
`;

export const GIVEN_TO_STACKS = `
import * as cdk from 'aws-cdk-lib';
import { Flashover } from 'flashover/cdk';
export { Flashover };
export const { EventField } = cdk.aws_events;
export const { SnsTopic } = cdk.aws_events_targets;
export const { JsonPath } = cdk.aws_stepfunctions;
export const { DefinitionBody } = cdk.aws_stepfunctions;
export const { StateMachine } = cdk.aws_stepfunctions;
const { AccountRootPrincipal, Role } = cdk.aws_iam;
const { Rule, Schedule } = cdk.aws_events;

export const stack = new cdk.Stack(new cdk.App(), 'Manual');
const jobs = { report: './jobs/nightly.ts', index: './jobs/nightly.ts' };
export const flashover = new Flashover(stack, 'Given', { jobs });
export const role = new Role(stack, 'Role', { assumedBy: new AccountRootPrincipal() });
export const analysts = role;
export const logs = new cdk.aws_s3.Bucket(stack, 'Logs');
export const table = new cdk.aws_dynamodb.Table(stack, 'Table', { partitionKey: { name: 'id', type: 'S' } });
export const nightly = new Rule(stack, 'Nightly', { schedule: Schedule.cron({ minute: '0' }) });
export const uploads = new Rule(stack, 'Uploads', { eventPattern: { source: ['aws.s3'] } });
export const alerts = new cdk.aws_sns.Topic(stack, 'Alerts');
export const password = new cdk.aws_secretsmanager.Secret(stack, 'Password');
`;

const withoutS3 = (text) => text.replaceAll('s3://', 's3/');

export function userProject(files) {
  const folder = project(files);
  for (const name of PACKAGES) {
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name));
  }
  return folder;
}

/** `main.mts` prints each block's place, runs the block, prints any error, and runs the code `after`. */
export function programOf(blocks, given, after = '') {
  const names = [...given.matchAll(/^export (?:const |async function\* )?(?:{ )?(\w+)/gm)].map(
    ([, name]) => name,
  );
  const files = { 'given.mts': given, 'main.mts': '' };
  for (const { place, code } of blocks) {
    const isDeclared = (name) => new RegExp(`^(const|let|import {.*) ${name}\\b`, 'm').test(code);
    const file = `${place.replace(/\W/g, '-')}.mts`;
    const imported = names.filter((name) => !isDeclared(name));
    files[file] = `import { ${imported} } from './given.mts'; ${withoutS3(code)}`;
    files['main.mts'] += `console.log('@${place}');
      await import('./${file}').catch(console.log);
      ${after}\n`;
  }
  return files;
}

/** What the block at this place has printed, out of all that the program has. */
export const printedAt = (place, stdout) =>
  stdout.split(`@${place}\n`)[1]?.split(/^@\S+\.md:\d+$/m)[0];

/** What a block should print: all that stands after a `// →`. */
export const promisedBy = (code) =>
  [...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${withoutS3(line)}\n`).join('');
