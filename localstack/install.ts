import { readdir, readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { cachedFolder } from './cache.ts';
import { run } from './run.ts';

const LAMBDA_NODE_VERSION = '24.23.0';
const REQUIREMENTS = join(import.meta.dirname, 'requirements.txt');

/** The path of a Python that has LocalStack, which is installed on first use. */
export async function installLocalStack(python: string): Promise<string> {
  const requirements = await readFile(REQUIREMENTS, 'utf8');
  // A virtual environment links to its interpreter, so it is no good for another.
  const key = `${python}\n${requirements}`;
  const venv = await cachedFolder('localstack/python', key, async (folder) => {
    console.error('Installing LocalStack from PyPI (first run only)…');
    await run(python, ['-m', 'venv', folder]);
    const install = ['install', '--quiet', '--no-deps', '--no-compile', '-r', REQUIREMENTS];
    await run(join(folder, 'bin', 'python'), ['-m', 'pip', ...install]);
  });
  return join(venv, 'bin', 'python');
}

/** The path of the Node that runs Lambda functions, which is installed on first use. */
export async function installLambdaNode(): Promise<string> {
  const platform = `${process.platform}-${process.arch}`;
  const name = platform === 'darwin-arm64' ? `node-bin-${platform}` : `node-${platform}`;
  const release = `${name}@${LAMBDA_NODE_VERSION}`;
  const prefix = await cachedFolder('localstack/node', release, (folder) => {
    const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--no-save'];
    return run('npm', ['install', '--prefix', folder, ...flags, release], { cwd: folder });
  });
  return join(prefix, 'node_modules', name, 'bin', 'node');
}

/** The path of a Python 3.13, from PATH or else from pyenv. */
export async function findPython(): Promise<string> {
  const script =
    'import os, sys; assert sys.version_info[:2] == (3, 13); print(os.path.realpath(sys.executable))';
  for (const candidate of ['python3.13', 'python3', ...(await pyenvPythons())]) {
    const path = await run(candidate, ['-c', script]).catch(() => undefined);
    if (path) return path.trim();
  }
  throw new Error(
    'LocalStack needs Docker or Python 3.13, and neither was found. ' +
      'Start Docker, put python3.13 on your PATH, or run `pyenv install 3.13`.',
  );
}

async function pyenvPythons(): Promise<string[]> {
  const versions = join(process.env.PYENV_ROOT || join(homedir(), '.pyenv'), 'versions');
  const names = await readdir(versions).catch(() => []);
  return names
    .filter((name) => /^3\.13\.\d+$/.test(name))
    .map((name) => join(versions, name, 'bin', 'python'));
}
