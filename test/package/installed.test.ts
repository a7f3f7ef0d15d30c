// The package as a user gets it: installed by npm, in a project outside this one.
import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { publint } from 'publint';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root } from '../support/command.ts';
import { startJobPage } from '../support/job-page.ts';

const COUNTS = [
  ['be', 2],
  ['to', 2],
  ['or', 1],
];
const { version, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const scratch = mkdtempSync(join(tmpdir(), 'flashover-package-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** Gives the standard output, and rejects with all of the output unless the command succeeds. */
async function run(cwd, program, ...args) {
  const failed = (error) => Promise.reject(new Error(`${error.message}\n${error.stdout}`));
  return (await promisify(execFile)(program, args, { cwd }).catch(failed)).stdout;
}

const install = (cwd, ...packages) =>
  run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);

async function tarball() {
  await run(root, 'npm', 'pack', '--pack-destination', scratch);
  return join(scratch, `flashover-${version}.tgz`);
}

/** Of the files as they are now, whether or not they have been committed. */
async function gitUrl() {
  const repository = join(scratch, 'repository');
  const git = (...args) =>
    run(root, 'git', `--git-dir=${repository}`, `--work-tree=${root}`, ...args);
  await run(scratch, 'git', 'init', '--bare', repository);
  await git('add', '--all');
  await git(
    '-c',
    'user.name=Test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '--no-gpg-sign',
    '-m',
    'Test',
  );
  return `git+${pathToFileURL(repository)}`;
}

describe.each([
  ['the tarball', tarball],
  ['a git URL', gitUrl],
])('installed from %s', (_, source) => {
  const project = join(scratch, source.name);
  const inProject = (program, ...args) => run(project, program, ...args);
  const binary = (name) => join(project, 'node_modules/.bin', name);
  const has = (name) => existsSync(join(project, 'node_modules', name));

  beforeAll(async () => {
    cpSync(join(import.meta.dirname, 'project'), project, { recursive: true });
    cpSync(join(root, 'examples/word-count.ts'), join(project, 'word-count.ts'));
    await install(project, await source());
  });

  test('it passes publint, and brings no CDK', async () => {
    const pkgDir = join(project, 'node_modules/flashover');
    expect((await publint({ pkgDir, pack: false, strict: true })).messages).toEqual([]);
    expect(['esbuild', 'aws-cdk-lib', 'constructs'].filter(has)).toEqual(['esbuild']);
  });

  test.each(['imports.mjs', 'requires.cjs'])('%s counts words', async (program) => {
    expect(JSON.parse(await inProject(process.execPath, program))).toEqual(COUNTS);
  });

  test('the command counts words, and has its shell and its page', async () => {
    expect(await inProject(binary('flashover'), '--version')).toBe(`${version}\n`);
    const counted = await inProject(binary('flashover'), 'run', 'word-count.ts', 'words.txt');
    expect(JSON.parse(counted)).toEqual([...COUNTS.slice(0, 2), ['not', 1], ['or', 1]]);

    const piped = `echo 'sc.range(5).map((n) => n * 2).sum()' | "$0" shell`;
    expect(await inProject('sh', '-c', piped, binary('flashover'))).toBe('20\n');
    const { url } = await startJobPage({ command: binary('flashover') });
    for (const file of ['', 'page.js', 'style.css'])
      expect((await fetch(url + file)).status).toBe(200);
  });

  describe.runIf(source === tarball)('its examples, in an empty folder', () => {
    const folder = join(scratch, 'examples');
    const flashover = join(folder, 'node_modules/.bin/flashover');
    const demo = async (name) =>
      JSON.parse(await run(folder, flashover, 'run', `examples/${name}/demo.ts`, `out/${name}`));

    beforeAll(async () => {
      mkdirSync(folder);
      await run(folder, 'npm', 'init', '--yes');
      await install(folder, join(scratch, `flashover-${version}.tgz`));
      await run(folder, 'cp', '-r', 'node_modules/flashover/examples', '.');
    });

    test('enrich needs nothing else', async () => {
      expect(await demo('enrich')).toEqual({
        first: { addressesAsked: 60, enriched: 55, rejected: 5 },
        second: { addressesAsked: 5, enriched: 4, rejected: 1 },
      });
    });

    test('thumbnails needs sharp, and makes images with rounded corners', async () => {
      expect(existsSync(join(folder, 'node_modules/sharp'))).toBe(false);
      await install(folder, 'sharp');
      expect(await demo('thumbnails')).toEqual({
        made: 3,
        unreadable: [expect.stringMatching(/broken\.jpg: .*unsupported image format/)],
      });

      cpSync(join(import.meta.dirname, 'describe-thumbnails.js'), join(folder, 'describe.mjs'));
      const images = await run(
        folder,
        flashover,
        'run',
        'describe.mjs',
        'out/thumbnails/thumbnails',
      );
      const image = { format: 'webp', width: 128, height: 128, cornerAlpha: 0 };
      expect(JSON.parse(images)).toEqual([
        { ...image, name: 'blue.jpg', centre: [0, 0, 1, 1] },
        { ...image, name: 'lime.jpg', centre: [0, 1, 0, 1] },
        { ...image, name: 'red.jpg', centre: [1, 0, 0, 1] },
      ]);
    });

    // The repository's own type check leaves this one out, for want of sharp.
    test('thumbnails type-checks', async () => {
      const tsc = join(root, 'node_modules/.bin/tsc');
      const flags =
        '--noEmit --strict --skipLibCheck --allowImportingTsExtensions --module preserve --types node';
      const types = ['--typeRoots', join(root, 'node_modules/@types')];
      expect(
        await run(folder, tsc, ...flags.split(' '), ...types, 'examples/thumbnails/demo.ts'),
      ).toBe('');
    });
  });

  // An install from git packs the same files, and publint has found its types above.
  describe.runIf(source === tarball)('with TypeScript and the CDK added', () => {
    const tools = ['typescript', '@types/node', 'aws-cdk-lib', 'constructs'];
    beforeAll(() => install(project, ...tools.map((name) => `${name}@${devDependencies[name]}`)));

    test.each([
      ['preserve', 'bundler'],
      ['node20', 'node16'],
    ])('it type-checks as %s, resolved as %s', async (module, resolution) => {
      const flags = [
        '--noEmit',
        '--skipLibCheck',
        '--module',
        module,
        '--moduleResolution',
        resolution,
      ];
      expect(await inProject(binary('tsc'), ...flags)).toBe('');
    });

    test("it type-checks under nodenext, and synthesizes the user's own app", async () => {
      expect(await inProject(binary('tsc'))).toBe('');
      await inProject(process.execPath, 'out/app.mjs');
      const assembly = join(project, 'cdk.out');
      const { Resources } = JSON.parse(readFileSync(join(assembly, 'Mine.template.json'), 'utf8'));
      const functions = Object.values(Resources).filter(
        ({ Properties }) => Properties?.Architectures?.[0] === 'arm64',
      );
      expect(functions).toHaveLength(3);
      const handlers = readdirSync(assembly).filter((name) =>
        existsSync(join(assembly, name, 'index.mjs')),
      );
      expect(handlers).toHaveLength(3);
    });
  });
});
