// Matching lines by a pattern must give what parsing each of them gives, and so must either inflater.
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inflateWithPako } from '../../../src/executor/formats/compression/inflate.ts';
import {
  canInflateNatively,
  inflateNatively,
} from '../../../src/executor/formats/compression/native-inflate.ts';
import { LineMatcher } from '../../../src/executor/formats/json/line-matcher.ts';
import { isJson, NumberTooLarge, parseJson } from '../../../src/executor/formats/json/parse.ts';
import { readJson } from '../../../src/executor/formats/json/read-json.ts';
import { pako } from '../../../src/executor/formats/libraries.ts';
import { linesOf } from '../../../src/executor/formats/text/pieces.ts';
import { counter, fieldsProjection, narrowed, scan } from '../../support/scans.ts';

const seeded = (numRuns) => ({ seed: 5, numRuns });
const one = fc.constantFrom;

const KEYS = ['a', 'b', '__proto__', '7', '".*)\\\u2028😀'];
const SCALARS = one(
  ...['0', '-0', '12', '-1.50', '1E+2', '1e400', '8999999999999999', '0.12345678901234567'],
  ...['true', 'false', 'null', '""', '"x"', '"é😀"', '"a longer text, with } and ]"'],
  ...['"\\n"', '"\\ud800\\/"', '"\\"\\\\"', '"12345678901234567"'],
);
const objectsOf = (value, keys = fc.subarray(KEYS)) =>
  fc
    .tuple(keys, fc.array(value, { minLength: 6, maxLength: 6 }), one('', '', ' '))
    .map(([names, values, space]) => {
      const members = names.map((name, i) => `${JSON.stringify(name)}:${space}${values[i]}`);
      return `{${members.join(`,${space}`)}}`;
    });
const nested = (part) =>
  fc.oneof(
    { arbitrary: SCALARS, weight: 3 },
    fc.array(part, { maxLength: 2 }).map((items) => `[${items.join(',')}]`),
    objectsOf(part),
  );
const VALUES = nested(nested(SCALARS));
const LINES = objectsOf(VALUES);

const EDITS = [...'",:{}[]\\ \t\r\u00010.-eux', '', '9007199254740993', '\u00a0'];
const ODD_LINES = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.tuple(LINES, fc.nat(), fc.nat(1), one(...EDITS)).map(([line, n, cut, edit]) => {
      const at = n % (line.length + 1);
      return (line.slice(0, at) + edit + line.slice(at + cut)).toWellFormed();
    }),
  },
  objectsOf(VALUES, fc.array(one(...KEYS), { maxLength: 6 })),
  objectsOf(one('9007199254740991', '-9007199254740993', '[9007199254740993]', '01', '1.', '[1,]')),
  VALUES,
  one('', ' ', '{"a":1,}', '{"\\u0061":1}', '{"a":1}{"a":}'),
);

const fieldsOf = (part) =>
  fc.array(fc.tuple(one(...KEYS, 'toString'), part)).map((all) => ({ fields: new Map(all) }));
const PROJECTIONS = fc.oneof(one('all'), fieldsOf(fc.oneof(one('all'), fieldsOf(one('all')))));

/** It shows the order of keys, and -0 and BigInts, which `toEqual` or JSON would not. */
const described = (value) =>
  typeof value === 'object' && value !== null
    ? [Array.isArray(value), Object.entries(value).map(([key, part]) => [key, described(part)])]
    : value;

test('records, skipped lines and errors are those of parsing each line', () => {
  const lessons = fc.sample(LINES, seeded(60));
  const cases = fc.record({
    lines: fc.array(fc.oneof(LINES, ODD_LINES), { maxLength: 30, size: 'max' }),
    lineEnd: one('\n', '\r\n', '\r'),
    projection: PROJECTIONS,
    bigint: fc.boolean(),
  });
  const property = fc.property(cases, ({ lines, lineEnd, projection, bigint }) => {
    // The line after one that leaves a value open may be skipped as a part of it, so two records follow.
    const closed = lines.flatMap((line) =>
      line.endsWith('}') && isJson(line) ? [line] : [line, '{}', '{}'],
    );
    const text = [...lessons, ...closed].join(lineEnd);
    const [records, faults] = [[], []];
    for (const [i, line] of linesOf(text).entries()) {
      try {
        if (line.trim() !== '') records.push(parseJson(line, bigint));
      } catch (error) {
        faults.push({ error, message: `line ${i + 1}: ${error.message}` });
      }
    }
    const read = (options) => scan(readJson({ ...options, bigint }, { projection }), text);
    if (faults.length > 0) expect(() => read({})).toThrow(faults[0].message);

    const skipBadRecords = counter();
    const fatal = faults.find(({ error }) => error instanceof NumberTooLarge);
    if (fatal) return void expect(() => read({ skipBadRecords })).toThrow(fatal.message);
    const narrow = (all) => all.map((record) => described(narrowed(record, projection)));
    expect(narrow(read({ skipBadRecords }))).toEqual(narrow(records));
    expect(skipBadRecords.value).toBe(faults.length);
  });
  fc.assert(property, seeded(120));
});

test('lines with optional keys and nested values are matched, and only read fields are built', () => {
  const projection = {
    fields: new Map([
      ['id', 'all'],
      ['user', fieldsProjection(['name'])],
    ]),
  };
  const matcher = new LineMatcher(projection, false);
  const lines = [
    '{"id": 1, "tags": [{"k": [2]}]}',
    '{"id":2,"user":{"name":"x","age":3}}',
    '{"tags":[],"user":null}',
  ];
  for (let i = 0; i < 18; i++) matcher.noteMiss(lines[i % 3], JSON.parse(lines[i % 3]));
  const [text, records] = [lines.join('\n'), []];
  expect(matcher.readRun(text, 0, records)).toBe(text.length);
  expect(records).toStrictEqual([{ id: 1 }, { id: 2, user: { name: 'x' } }, { user: null }]);
});

test('a number past 2^53 is found at any position', () => {
  for (let spaces = 0; spaces < 40; spaces++) {
    expect(parseJson(`${' '.repeat(spaces)}9007199254740993`, true)).toBe(9007199254740993n);
  }
});

test("Node's inflater and pako agree on members, padding, damage and any chunks", async () => {
  await pako.load();
  expect(canInflateNatively()).toBe(true);
  const member = fc
    .tuple(one(gzipSync, deflateSync), one(0, 5, 2 ** 16, 150_000), one(0, 0, 3))
    .map(([pack, size, zeros]) =>
      Buffer.concat([pack(Buffer.alloc(size, 'abc')), Buffer.alloc(zeros)]),
    );
  const cases = fc.record({
    members: fc.array(member, { minLength: 1, maxLength: 3 }),
    cut: one(0, 0, 0, 1, 9),
    tail: one('', '', '', 'x', 'garbage'),
    chunkSize: one(1, 7, 25, 1e6),
  });
  const property = fc.property(cases, ({ members, cut, tail, chunkSize }) => {
    const whole = Buffer.concat(members);
    const bytes = Buffer.concat([whole.subarray(0, whole.length - cut), Buffer.from(tail)]);
    const chunks = Array.from({ length: Math.ceil(bytes.length / chunkSize) }, (_, i) =>
      bytes.subarray(i * chunkSize, (i + 1) * chunkSize),
    );
    const outcomeOf = (inflate) => {
      try {
        return Buffer.concat([...inflate(chunks)]).toString();
      } catch (error) {
        return error.message;
      }
    };
    expect(outcomeOf(inflateNatively)).toBe(outcomeOf(inflateWithPako));
  });
  fc.assert(property, seeded(400));
});
