// Builds dist/. With --types it also writes the declarations, which only the package needs.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const root = dirname(import.meta.dirname);
const dist = join(root, 'dist');

const entryPoints = {
  index: 'src/index.ts',
  thread: 'src/task/thread.ts',
  'program-thread': 'src/job-module/thread.ts',
  flashover: 'bin/flashover.ts',
  'bundle-jobs': 'bin/bundle-jobs.ts',
  cdk: 'lib/index.ts',
  'functions/api': 'functions/api.ts',
  'functions/driver': 'functions/driver.ts',
  'functions/task': 'functions/task.ts',
};

const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints,
  outdir: dist,
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  write: false,
  logLevel: 'warning',
});

// Each file is replaced whole, so a program that is running from dist/ never reads half of one.
for (const { path, contents } of outputFiles) {
  const unfinished = `${path}.${process.pid}`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(unfinished, contents, { mode: path.endsWith('flashover.js') ? 0o755 : 0o644 });
  renameSync(unfinished, path);
}

if (process.argv.includes('--types')) {
  const built = new Set(outputFiles.map(({ path }) => path));
  for (const name of readdirSync(dist)) {
    const path = join(dist, name);
    if (name !== 'functions' && !built.has(path)) rmSync(path, { recursive: true });
  }
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], {
    cwd: root,
    stdio: 'inherit',
  });
}
