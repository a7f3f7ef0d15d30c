import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { run } from '../../localstack/run.ts';

/** Runs `<name>/Server.java`, with what `<name>/pom.xml` names, until the test file ends. */
export async function startJavaServer(name, args, openedPackages = []) {
  const sources = join(import.meta.dirname, name);
  const folder = mkdtempSync(join(tmpdir(), `flashover-${name}-`));
  const classPathFile = join(folder, 'class-path');
  await run('mvn', [
    '--quiet',
    '--batch-mode',
    '--file',
    join(sources, 'pom.xml'),
    'dependency:build-classpath',
    `-Dmdep.outputFile=${classPathFile}`,
  ]);

  const options = [
    '-Xmx1g',
    '-XX:TieredStopAtLevel=1',
    '-Djava.net.preferIPv4Stack=true',
    ...openedPackages.map((opened) => `--add-opens=${opened}=ALL-UNNAMED`),
    ...['-cp', readFileSync(classPathFile, 'utf8')],
  ];
  const server = spawn('java', [...options, join(sources, 'Server.java'), folder, ...args], {
    cwd: folder,
  });
  const ended = once(server, 'close');
  afterAll(async () => {
    server.stdin.end();
    await ended;
    rmSync(folder, { recursive: true, force: true });
  });

  let printed = '';
  await new Promise((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (text) => {
        if (/^ready$/m.test((printed = printed.slice(-8000) + text))) resolve();
      });
    }
    ended.then(() => reject(new Error(`The ${name} server did not start:\n${printed}`)), reject);
  });
}
