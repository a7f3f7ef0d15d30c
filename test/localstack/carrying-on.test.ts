import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { command, node, project } from '../support/command.ts';
import { cloud, dataStore } from './cloud.ts';

const env = { FLASHOVER_MASTER: cloud.master };
const flashover = (args, cwd?) => node([command, ...args], { cwd, env });
const idIn = ({ stderr }) => /Submitted job (\S+)\./.exec(stderr)[1];

test('a job that fails in its last stage is retried, mended and resumed, and no earlier task runs again', async () => {
  const folder = randomUUID();
  await dataStore.put(`${folder}/in.txt`, Buffer.from('a b\nb c\nc c\n'));
  const moduleWith = (line) => `import _ from 'lodash';
    export default async function (sc, [folder]) {
      await sc.textFile(folder + '/in.txt', 2)
        .flatMap((line) => (console.log('read'), _.words(line)))
        .map((word) => [word, 1])
        .reduceByKey((a, b) => a + b, 2)
        .map(([word, count]) => (console.log('last ' + word), ${line}))
        .saveAsTextFile(folder + '/out');
      return sc.textFile(folder + '/out').collect();
    }`;
  const cwd = project({ 'job.ts': moduleWith("word === 'b' ? word + count : word.no.such") });
  const limits = ['--max-task-attempts', '1', '--max-concurrency', '1'];
  const failed = await flashover(
    ['submit', 'job.ts', `s3://${cloud.dataBucket}/${folder}`, ...limits],
    cwd,
  );
  expect(failed).toMatchObject({ code: 1, stdout: 'read\nread\nread\nlast b\nlast a\n' });
  expect(await dataStore.list(`${folder}/out`)).toBeUndefined();

  const retried = await flashover(['retry', idIn(failed)]);
  expect(retried).toMatchObject({ code: 1, stdout: 'last a\n' });
  expect(retried.stderr).toContain('reusing 1 of 2 tasks');

  writeFileSync(join(cwd, 'job.ts'), moduleWith('word + count'));
  const resumed = await flashover(['submit', 'job.ts', '--resume', idIn(retried)], cwd);
  expect(resumed).toMatchObject({ code: 0, stdout: 'last b\nlast a\nlast c\n["b2","a1","c3"]\n' });
  expect(resumed.stderr).toMatch(
    /Stage 0 .*: reusing 2 tasks\.\nStage 1 .*its functions have changed/,
  );
});

test('doctor finds a healthy stack, and leaves nothing in the folder that it tries', async () => {
  const folder = randomUUID();
  await dataStore.put(`${folder}/a`, Buffer.from('a'));
  const path = `s3://${cloud.dataBucket}/${folder}`;
  const { code, stdout } = await flashover(['doctor', path, '--write', path]);
  expect({ code, stdout }).toEqual({
    code: 0,
    stdout: expect.stringMatching(/ok +Writing path 1[^]*OUR MODEL/),
  });
  expect(await dataStore.list(folder)).toMatchObject({ objects: [{ size: 1 }], folders: [] });
});
