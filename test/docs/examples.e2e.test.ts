import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { command, node, root } from '../support/command.ts';
import { cloud, dataFolder, ownContext } from '../support/context.ts';

async function run(example, ...args) {
  const env = { FLASHOVER_MASTER: cloud?.master ?? 'local[2]' };
  const { code, stdout, stderr } = await node([command, 'run', `examples/${example}.ts`, ...args], {
    env,
  });
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

async function inputs(files) {
  const folder = await dataFolder();
  for (const [name, content] of Object.entries(files)) await folder.write(name, content);
  return folder;
}

test('word-count agrees with tr, sort and uniq', async () => {
  const docs = join(root, 'docs');
  const text = readdirSync(docs)
    .filter((name) => name.endsWith('.md'))
    .map((name) => readFileSync(join(docs, name), 'utf8'))
    .join('');
  const folder = await inputs({ 'in.txt': text });
  const top = await run('word-count', `${folder.path}/in.txt`, `${folder.path}/out`);

  const shell = "tr -s '[:space:]' '\\n' | grep . | sort | uniq -c";
  const counted = execFileSync('sh', ['-c', shell], {
    input: text,
    env: { ...process.env, LC_ALL: 'C' },
    encoding: 'utf8',
  });
  const expected = counted.replace(/^ *(\d+) (.*)$/gm, '$2\t$1').split('\n');
  const parts = await Promise.all(
    (await folder.files('out')).map((name) => folder.read(`out/${name}`)),
  );
  expect(parts.join('').split('\n').sort()).toEqual(expected.sort());
  expect(expected).toEqual(expect.arrayContaining(top.map((pair) => pair.join('\t'))));
  expect(top).toHaveLength(20);
});

test('page-rank gives the ranks worked out by hand', async () => {
  const { path } = await inputs({ 'links.txt': '# from to\na b\na c\na c\nb c\nc a\n' });
  // After one round a has 1, b 0.575 and c 1.425.
  expect(await run('page-rank', `${path}/links.txt`, '2')).toEqual([
    ['a', expect.closeTo(0.15 + 0.85 * 1.425, 12)],
    ['c', expect.closeTo(0.15 + 0.85 * (0.5 + 0.575), 12)],
    ['b', expect.closeTo(0.15 + 0.85 * 0.5, 12)],
  ]);
});

test('k-means finds the centres', async () => {
  const { path } = await inputs({ 'points.txt': '0,0\n10 10\n0,2\n\n12,10\n3,1\n' });
  expect(await run('k-means', `${path}/points.txt`, '2')).toEqual([
    [1, 1],
    [11, 10],
  ]);
});

test('log-join totals the traffic of each team', async () => {
  const request = (address, status, bytes) =>
    `${address} - - [21/Dec/2026:07:00:00 +0000] "GET / HTTP/1.1" ${status} ${bytes}\n`;
  const { path } = await inputs({
    'access.log': `${request('192.0.2.1', 200, 10)}${request('192.0.2.2', 503, '-')}noise\n${request('192.0.2.9', 200, 5)}`,
    'teams.csv': '192.0.2.1,search\n192.0.2.2,search\n192.0.2.3,billing\n',
  });
  expect(await run('log-join', `${path}/access.log`, `${path}/teams.csv`)).toEqual({
    teams: {
      search: { requests: 2, errors: 1, bytes: 10 },
      unknown: { requests: 1, errors: 0, bytes: 5 },
    },
    unreadableLines: 1,
  });
});

// Its stand-in service listens on this machine, which a task on a stack cannot reach.
test.skipIf(cloud)('enrich saves its rejects, and asks again for those alone', async () => {
  const { path } = await dataFolder();
  expect(await run('enrich/demo', path)).toEqual({
    first: { addressesAsked: 60, enriched: 55, rejected: 5 },
    second: { addressesAsked: 5, enriched: 4, rejected: 1 },
  });
  const sc = ownContext();
  const enriched = sc.parquetFile(`${path}/*/enriched`);
  const ids = await enriched.map(({ id }) => id).takeOrdered(100);
  expect(ids).toEqual([...Array(60).keys()].filter((id) => id !== 13));
  expect(await enriched.filter(({ id }) => id === 30).collect()).toEqual([
    { id: 30, address: '30 Harbour Street, Lisbon', latitude: 15, longitude: 25 },
  ]);
  expect(await sc.parquetFile(`${path}/second/rejects`).collect()).toEqual([
    { id: 13, address: '13 Harbour Street, Atlantis', error: '404: No such address' },
  ]);
});
