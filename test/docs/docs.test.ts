// Holds the manual to the product. A code block's fence says how it is tested:
//
//   ts, js        It runs on sample data, and must print what stands after each `// →`.
//   ts cdk        It is added to a stack, which is synthesized.
//   … file=name   It is saved under that name, for the page's commands.
//   console       Its command runs, and must print the lines below it.
//   sh            Its commands are checked, but not run.
//   text          It is a diagram, or a sample of output.
//
// Any other block needs `<!-- not run: the reason -->` above it.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as flashover from 'flashover';
import { expect, test, vi } from 'vitest';
import { command, node, root } from '../support/command.ts';
import { ALL_PAGES, anchorsOf, blocksOf, proseOf, read, WRITTEN_PAGES } from './pages.ts';
import {
  GIVEN_TO_JOBS,
  GIVEN_TO_STACKS,
  printedAt,
  programOf,
  promisedBy,
  userProject,
} from './programs.ts';
import { writeSampleData } from './sample-data.ts';
import { checkShellBlock, wordsOf } from './shell-lines.ts';

const BLOCKS = WRITTEN_PAGES.flatMap(blocksOf).filter(({ excuse }) => !excuse);
const FILES = Object.fromEntries(
  BLOCKS.filter(({ file }) => file).map(({ file, code }) => [file, code]),
);
const CDK_APP = 'app.mjs';
const RUN_MAIN = ['--import', import.meta.resolve('tsx'), 'main.mts'];

const isJob = ({ language, tag }) => ['ts', 'js'].includes(language) && !tag;
const isSession = ({ language }) => language === 'console';
const namesIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, name]) => name);

test('no code block escapes the tests below', () => {
  const commands = BLOCKS.filter(isSession).flatMap(({ code }) => wordsOf(code));
  const isTested = (block) =>
    isJob(block) ||
    block.tag === 'cdk' ||
    ['console', 'sh', 'text'].includes(block.language) ||
    [CDK_APP, ...commands].includes(block.file);
  expect(BLOCKS.filter((block) => !isTested(block)).map(({ place }) => place)).toEqual([]);
  expect(WRITTEN_PAGES.filter((page) => /^ *```/m.test(proseOf(page)))).toEqual([]);
});

function expectToHavePrintedWhatTheySay(blocks, { stdout }) {
  for (const { place, code } of blocks) {
    expect.soft(printedAt(place, stdout), place).toBe(promisedBy(code));
  }
}

// All the pages share one program, since starting one takes longer than most of their jobs.
test('the commands and the code print what they say', async () => {
  const jobs = BLOCKS.filter(isJob);
  const clearOutput = `for (const folder of ['out', 's3/lake/trips'])
    (await import('node:fs')).rmSync(folder, { recursive: true, force: true });`;
  const cwd = userProject({ ...programOf(jobs, GIVEN_TO_JOBS, clearOutput), ...FILES });
  await writeSampleData(cwd);
  const options = { cwd, env: { FLASHOVER_MASTER: 'local[2]' } };

  for (const { place, code } of BLOCKS.filter(isSession)) {
    const [, args, stdout] = /^\$ npx flashover (.*)\n([^]*)/.exec(code);
    const ran = await node([command, ...wordsOf(args)], options);
    expect.soft(ran, place).toMatchObject({ code: 0, stdout });
  }
  const ran = await node(RUN_MAIN, options);
  expectToHavePrintedWhatTheySay(jobs, ran);
  expect(ran).toMatchObject({ code: 0, stderr: '' });
}, 300_000);

test('the CDK code synthesizes', async () => {
  // Several blocks make a construct of the same id, which one stack does not allow.
  const blocks = BLOCKS.filter(({ tag }) => tag === 'cdk').map(({ place, code }, i) => ({
    place,
    code: code.replace("(stack, 'Flashover'", `(stack, 'Flashover${i}'`),
  }));
  const program = programOf(blocks, GIVEN_TO_STACKS);
  program['main.mts'] += `await import('./${CDK_APP}');`;
  const cwd = userProject({ ...program, ...FILES, 'jobs/nightly.ts': 'export default () => 1;' });

  // An app that is given a folder synthesizes itself as its process ends. test/lib covers bundling.
  const env = { CDK_OUTDIR: 'cdk.out', CDK_CONTEXT_JSON: '{ "aws:cdk:bundling-stacks": [] }' };
  const ran = await node(RUN_MAIN, { cwd, env });
  expectToHavePrintedWhatTheySay(blocks, ran);
  expect(ran.code, ran.stderr).toBe(0);
  expect(readdirSync(join(cwd, 'cdk.out'))).toEqual(
    expect.arrayContaining(['Manual.template.json', 'Flashover.template.json']),
  );
});

test.each(BLOCKS.filter(({ language }) => language === 'sh'))(
  'the commands at $place are valid',
  ({ code }) => {
    vi.stubEnv('API_KEY', 'for --env to send');
    checkShellBlock(code);
  },
);

test.each([
  'flashover run job.ts --no-such-option',
  'npx flashover rnu job.ts',
  'flashover run examples/missing.ts',
  'npm run missing',
  'npx cdk deploy -c missing=1',
  'api "$API/missing"',
  'make',
])('the check of commands refuses %s', (line) => {
  expect(() => checkShellBlock(line)).toThrow();
});

test("the page has Spark's 125 names, and we have those that it says", () => {
  const page = read('docs/coming-from-spark.md');
  const [, list, table] = /same name here:\n\n(.*?)\n\n.*?\n\n(.*?)\n\n/s.exec(page);
  const ours = namesIn(list);
  const others = table.split('\n').flatMap((row) => namesIn(row.split('|')[1]));
  expect(new Set([...ours, ...others]).size).toBe(125);
  expect(ours.filter((name) => !(name in flashover.RDD.prototype) && name !== 'context')).toEqual(
    [],
  );
});

const LINKS = ALL_PAGES.flatMap((page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g)].map(
    ([, path, anchor]) => ({ page, target: path ? join(dirname(page), path) : page, anchor }),
  ),
);

test('every link leads to a file, and to a heading in it', () => {
  const isSound = ({ target, anchor }) =>
    existsSync(join(root, target)) && (!anchor || anchorsOf(target).has(anchor));
  expect(LINKS.filter((link) => !isSound(link))).toEqual([]);
});

test('the README links to every page', () => {
  const linked = LINKS.filter(({ page }) => page === 'README.md').map(({ target }) => target);
  expect(WRITTEN_PAGES.filter((page) => !['README.md', ...linked].includes(page))).toEqual([]);
});
