// `npm start`: counts the words of the files given, or else of the project's own docs.
import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';

const root = dirname(import.meta.dirname);
const paths = process.argv.slice(2);
const command = [join(root, 'dist/flashover.js'), 'run', join(root, 'examples/word-count.ts')];

// The shell may have expanded a glob already. npm moves to the root, but paths are the caller's.
const [input, cwd] =
  paths.length > 0 ? [paths.join(','), process.env.INIT_CWD] : ['README.md,docs/*.md', root];
const { status } = spawnSync(process.execPath, [...command, input], { cwd, stdio: 'inherit' });
process.exitCode = status ?? 1;
