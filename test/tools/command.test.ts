// What all the commands have in common: help, exit codes and the form of errors.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../hosts/lambda/http-server.ts';
import { command, node, project, root } from '../support/command.ts';
import { nodeOnTerminal } from '../support/terminal.ts';

const flashover = (args, options?) => node([command, ...args], options);

test('each command has examples in its help, and its options in the manual', async () => {
  const manual = readFileSync(join(root, 'docs/command.md'), 'utf8');
  const { code, stdout } = await flashover(['--help']);
  const names = stdout.match(/(?<=^ {2})\w+(?= \[options])/gm);
  expect({ code, count: names.length }).toEqual({ code: 0, count: 12 });
  for (const name of names) {
    const help = (await flashover([name, '--help'])).stdout;
    expect(help).toContain(`Examples:\n  flashover ${name}`);
    for (const option of help.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm))
      expect(manual).toContain(option);
  }
});

test.each([
  [['rnu'], 2, 'Did you mean run?'],
  [['ui', '--port', '70000'], 2, 'Give a number from 0 to 65535.'],
  [['ui'], 1, 'FLASHOVER_HISTORY is off'],
  [['shell', '--master', 'yarn'], 1, "'yarn' is not a master"],
])('%j exits with %i', async (args, code, message) => {
  expect(await flashover(args)).toEqual({
    code,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('trouble with AWS is one sentence', async () => {
  const noSuchStack = '<Code>ValidationError</Code><Message>Stack does not exist</Message>';
  const { endpoint } = await serve((_, response) =>
    response.writeHead(400).end(`<ErrorResponse><Error>${noSuchStack}</Error></ErrorResponse>`),
  );
  const inherited = Object.keys(process.env).filter((name) =>
    /^AWS_(PROFILE|CONTAINER|WEB)/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_ENDPOINT_URL: endpoint,
  };
  const cwd = project({ 'job.js': 'export default (sc) => sc.range(1).count();' });
  for (const [more, sentence] of [
    [{ AWS_ACCESS_KEY_ID: undefined }, /^Error: .* needs AWS credentials: .*\n$/],
    [{ AWS_REGION: 'eu-west-1' }, /^Error: There is no stack named S in eu-west-1: .*\n$/],
  ]) {
    const args = ['run', 'job.js', '--master', 'aws://S'];
    const { code, stderr } = await flashover(args, { cwd, env: { ...env, ...more } });
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(sentence) });
  }
});

test("an error that nothing awaits has only the user's frames, and cannot steer the terminal", async () => {
  const cwd = project({
    'job.js': `export default async (sc) => {
      sc.range(1).foreach(() => { throw new Error('\\x1b[2Jgone'); });
      await new Promise(() => setInterval(() => {}, 1000));
    };`,
  });
  const { code, stderr } = await flashover(['run', '-q', 'job.js'], { cwd });
  expect(stderr).toMatch(
    /^Error: \uFFFD\[2Jgone\n {2}\(at .*\n {2}Record: 0\n( +at .*job\.js:.*\n)+$/,
  );
  expect(code).toBe(1);
});

test('--json gives a terminal what a pipe gets', async () => {
  const cwd = project({ 'job.js': "export default () => new Map([['a', 1n]]);" });
  const { screen } = await nodeOnTerminal([command, 'run', '--json', 'job.js'], { cwd }).ended();
  expect(screen).toBe('[["a",1]]');
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s cancels the job, and the exit code is %i', async (signal, code) => {
  const cwd = project({
    'job.js': `export default (sc) => {
      sc.addSparkListener(({ type }) => type === 'attempt-started' && console.log('running'));
      return sc.range(0, 1, 1, 1).foreach(() => { for (;;); });
    };`,
  });
  const child = spawn(process.execPath, [command, 'run', 'job.js'], { cwd });
  onTestFinished(() => void child.kill());
  await once(child.stdout, 'data');
  child.kill(signal);
  const [said, exit] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
  expect(said.join('')).toMatch(/^Cancelled after .*\n$/);
  expect(exit).toEqual([code, null]);
});
