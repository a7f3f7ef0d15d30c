// What a TaskError says of the record that a function threw on.
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { dataFolder, sharedContext } from '../support/context.ts';
import { check, failure } from '../support/failures.ts';

const sc = sharedContext({ maxTaskAttempts: 1 });

test('the message has the record and its file, among several in a partition', async () => {
  const folder = await dataFolder();
  for (const [name, text] of Object.entries({ a: '1\n2\n', b: '6\n7\n', c: '8\n' })) {
    await folder.write(`${name}.txt`, text);
  }
  const numbers = sc.textFile(folder.path).coalesce(1).map(Number);
  const error = await failure(numbers.map(check).count());
  expect(error).toMatchObject({ name: 'TaskError', record: '7', file: `${folder.path}/b.txt` });
  expect(error.message.split('\n').slice(2)).toEqual(['  Record: 7', `  File: ${error.file}`]);

  // Past an operator the file is known only if the task has read no other.
  const inGroups = (rdd) =>
    failure(
      rdd
        .mapPartitions((all) => all.toArray())
        .map(check)
        .count(),
    );
  expect(await inGroups(numbers)).toMatchObject({ record: '7', file: undefined });
  const one = sc.textFile(`${folder.path}/b.txt`, 1).map(Number);
  expect(await inGroups(one)).toMatchObject({ file: `${folder.path}/b.txt` });
  const mixed = sc
    .textFile(`${folder.path}/a.txt`, 1)
    .map(Number)
    .union(sc.parallelize([7], 1));
  expect(await inGroups(mixed.coalesce(1))).toMatchObject({ record: '7', file: undefined });
});

describe('with showRecords off', () => {
  const discreet = sharedContext({ maxTaskAttempts: 1, showRecords: false });
  const secrets = () => discreet.parallelize(['c2VjcmV0'], 1).map((text) => atob(text));

  test.each([
    ['a function throws', () => secrets().map(() => check(7))],
    ['a record is no pair', () => secrets().groupByKey()],
    ['a record cannot be sent', () => secrets().map((text) => [text, () => {}])],
  ])('the record is nowhere when %s', async (_, make) => {
    const error = await failure(make().collect());
    expect(error).toMatchObject({ name: 'TaskError', record: undefined });
    expect(inspect(error, { depth: null })).not.toMatch(/\bsecret\b/);
  });

  test.each([
    ['csvFile', 'a,b\n1,2\n3,4\n5,6,secret\n', { separator: ',' }],
    ['jsonFile', 'secret\n', {}],
    ['csvFile', 'a\nsecret\n', { schema: { a: 'number' } }],
  ])('%s does not quote the bad text in %j', async (reader, text, options) => {
    const folder = await dataFolder();
    await folder.write('in', text);
    const error = await failure(discreet[reader](`${folder.path}/in`, options).collect());
    expect(error.message).toContain(`${folder.path}/in`);
    expect(inspect(error, { depth: null })).not.toMatch(/\bsecret\b/);
  });
});
