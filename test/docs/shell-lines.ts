// Checks the manual's shell commands that cannot be run here, because they need AWS or never end.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { doctorCommand } from '../../src/tools/cli/doctor.ts';
import * as jobCommands from '../../src/tools/cli/jobs.ts';
import { runCommand } from '../../src/tools/cli/run.ts';
import { shellCommand } from '../../src/tools/cli/shell.ts';
import { submitCommand } from '../../src/tools/cli/submit.ts';
import { uiCommand } from '../../src/tools/cli/ui.ts';
import { root } from '../support/command.ts';
import { read } from './pages.ts';

const COMMANDS = [doctorCommand, runCommand, shellCommand, submitCommand, uiCommand].concat(
  Object.values(jobCommands),
);
for (const command of COMMANDS) {
  command.action(() => {});
  command.exitOverride().configureOutput({ writeErr() {} });
}

/** Each kind of line, and its check. A line of no kind fails. */
const CHECKS = [
  [/^(?:\w+=\$\()?(?:npx )?flashover (.*?)\)?(?: > \S+)?$/, checkFlashover],
  [/^(?:\w+=\S+ )?npm (?:run )?(?!init|install)(\S+)/, checkScript],
  [/^npx cdk (?:bootstrap|deploy|destroy)(.*)/, checkCdkContext],
  [/^api (.*)/s, checkRoute],
  // These hold nothing of ours to check.
  [/^(npm init|npm install|curl |API=|api\(\))/, () => {}],
];

export function checkShellBlock(code) {
  const lines = code
    .replace(/(^|\s+)# .*/gm, '')
    .replace(/\\\n\s*/g, '')
    .split(/\n+(?=\w)/)
    .map((line) => line.trim());
  for (const line of lines) {
    const [pattern, check] = CHECKS.find(([pattern]) => pattern.test(line)) ?? [];
    if (!check) throw new Error(`Nothing checks the command: ${line}`);
    check(pattern.exec(line)[1]);
  }
}

export const wordsOf = (line) =>
  line.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'(.*)'$/, '$1'));

function checkFlashover(line) {
  const [name, ...args] = wordsOf(line);
  const command = COMMANDS.find((command) => command.name() === name);
  expect(command, name).toBeDefined();
  command.parse(args, { from: 'user' });
  for (const example of args.filter((arg) => arg.startsWith('examples/'))) {
    expect(existsSync(join(root, example)), example).toBe(true);
  }
}

function checkScript(name) {
  expect(Object.keys(JSON.parse(read('package.json')).scripts)).toContain(name);
}

function checkCdkContext(args) {
  for (const [, key] of args.matchAll(/-c (\w+)=/g)) {
    expect(read('bin/app.ts')).toContain(`context('${key}'`);
  }
}

function checkRoute(args) {
  const path = /"\$API([^"?]*)/.exec(args)[1].replace('$ID', '{id}');
  const body = /-d '([^']*)'/.exec(args)?.[1];
  const method = /-X (\w+)/.exec(args)?.[1].toLowerCase() ?? (body ? 'post' : 'get');
  const description = read('docs/openapi.json');
  expect(JSON.parse(description).paths[path]).toHaveProperty(method);
  for (const field of Object.keys(JSON.parse(body ?? '{}'))) {
    expect(description).toContain(`"${field}": {`);
  }
}
