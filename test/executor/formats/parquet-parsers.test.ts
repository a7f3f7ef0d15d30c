// Each parser reads back what another's encoder wrote, and survives bytes that nobody wrote.
import { snappyUncompress } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer';
import {
  deltaBinaryPack,
  deltaByteArray,
  deltaLengthByteArray,
} from 'hyparquet-writer/src/delta.js';
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';
import { encodeVariantColumn } from 'hyparquet-writer/src/variant.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { STRUCT, ThriftReader } from '../../../src/executor/formats/parquet/metadata/thrift.ts';
import { DataPage } from '../../../src/executor/formats/parquet/pages/data-page.ts';
import { decodeDeltas } from '../../../src/executor/formats/parquet/pages/delta.ts';
import { allocate } from '../../../src/executor/formats/parquet/pages/page-buffer.ts';
import { RunReader } from '../../../src/executor/formats/parquet/pages/runs.ts';
import { decompressSnappy } from '../../../src/executor/formats/parquet/pages/snappy.ts';
import { decodeValues } from '../../../src/executor/formats/parquet/pages/stored-values.ts';
import { VariantDecoder } from '../../../src/executor/formats/parquet/values/variant-encoding.ts';
import { mutationsOf, seeded } from '../../support/files.ts';

const holds = (...parts) =>
  fc.assert(fc.property(...parts), seeded(Number(process.env.MUTATIONS ?? 100)));

/** As a page is in memory: with spare bytes after it, which must not matter. */
function inPage(bytes) {
  const page = allocate(bytes.length);
  new Uint8Array(page.buffer).fill(0xff).set(bytes);
  return page;
}

function encoded(encode, ...args) {
  const writer = new ByteWriter();
  encode(writer, ...args);
  return inPage(new Uint8Array(writer.getBuffer()));
}

const damaged = (files) => files.chain((bytes) => mutationsOf(Buffer.from(bytes))).map(inPage);

/** What some work gives, or nothing if it refuses. A TypeError would be a fault of the parser's. */
function unlessRefused(work) {
  try {
    return work();
  } catch (error) {
    if (error.constructor !== Error) throw error;
  }
}

describe('Thrift', () => {
  const { struct } = fc.letrec((tie) => {
    const scalars = [
      fc.integer(),
      fc.bigInt({ min: -(2n ** 52n), max: 2n ** 52n - 1n }),
      fc.integer().map((n) => n + 0.5),
      fc.uint8Array(),
    ];
    const lists = [...scalars, tie('struct')].map((item) => fc.array(item, { maxLength: 17 }));
    const value = fc.oneof({ maxDepth: 2 }, fc.boolean(), ...scalars, tie('struct'), ...lists);
    const fields = fc.dictionary(fc.integer({ min: 1, max: 200 }).map(String), value, {
      maxKeys: 4,
    });
    return { struct: fields.map((byId) => new Map(Object.entries(byId))) };
  });
  const convert = (value, ofStruct, ofScalar) => {
    const inner = (part) => convert(part, ofStruct, ofScalar);
    if (value instanceof Map) return ofStruct([...value].map(([id, part]) => [id, inner(part)]));
    return Array.isArray(value) ? value.map(inner) : ofScalar(value);
  };
  const named = (fields) => Object.fromEntries(fields.map(([id, part]) => [`field_${id}`, part]));
  const bytesOf = (value) =>
    encoded(
      serializeTCompactProtocol,
      convert(value, named, (same) => same),
    );

  test('a struct is read, and skipping it ends at the same byte', () =>
    holds(struct, (value) => {
      const bytes = bytesOf(value);
      const [reader, skipper] = [new ThriftReader(bytes), new ThriftReader(bytes)];
      const expected = convert(
        value,
        (fields) => Object.assign([], Object.fromEntries(fields)),
        (scalar) =>
          scalar instanceof Uint8Array
            ? Buffer.from(scalar)
            : typeof scalar === 'bigint'
              ? Number(scalar)
              : scalar,
      );
      expect(reader.struct()).toEqual(expected);
      skipper.skip(STRUCT);
      expect([reader.at, skipper.at]).toEqual([bytes.length, bytes.length]);
    }));

  test('a damaged one is refused by both, or ends at the same byte for both', () =>
    holds(damaged(struct.map(bytesOf)), (bytes) => {
      const endAfter = (method) => {
        const reader = new ThriftReader(bytes);
        return unlessRefused(() => (reader[method](STRUCT), reader.at));
      };
      expect(endAfter('skip')).toBe(endAfter('value'));
    }));
});

describe('runs', () => {
  const series = fc.integer({ min: 1, max: 31 }).chain((width) => {
    const run = fc.tuple(fc.nat(2 ** width - 1), fc.constantFrom(1, 1, 1, 7, 8, 70));
    const runs = fc.array(run, { minLength: 1, maxLength: 40, size: 'max' });
    const numbers = runs.map((all) => all.flatMap(([value, length]) => Array(length).fill(value)));
    return fc.record({ width: fc.constant(width), numbers });
  });
  /** Each eight numbers are a run of their own: a repeated one if they can be, or else a packed one. */
  function bytesOf({ numbers, width }) {
    const bytes = [];
    for (let at = 0; at < numbers.length; at += 8) {
      const group = numbers.slice(at, at + 8);
      const isRepeated = new Set(group).size === 1;
      const stored = isRepeated ? [group[0]] : group;
      const bits = stored.reduceRight((all, n) => (all << BigInt(width)) | BigInt(n), 0n);
      bytes.push(isRepeated ? 2 * group.length : 3);
      for (let i = 0; 8 * i < stored.length * width; i++)
        bytes.push(Number((bits >> BigInt(8 * i)) & 255n));
    }
    return inPage(bytes);
  }
  const steps = fc.infiniteStream(
    fc.tuple(fc.constantFrom('read', 'pick', 'skip'), fc.integer({ min: 1, max: 40 })),
  );

  test('any mix of reading, picking and skipping gives the numbers at those places', () =>
    holds(series, steps, ({ width, numbers }, stream) => {
      const reader = new RunReader(bytesOf({ width, numbers }), width, numbers.length, 2 ** width);
      for (let at = 0; at < numbers.length;) {
        const [step, most] = stream.next().value;
        const next = numbers.slice(at, (at += most));
        const places = [...next.keys()].filter(
          (i) => step === 'read' || (step === 'pick' && i % 3),
        );
        const out = new Int32Array(places.length);
        if (step === 'read') reader.read(out, 0, next.length);
        else if (step === 'skip') reader.skip(next.length);
        else reader.pick(out, Int32Array.from(places), places.length, next.length);
        expect([...out]).toEqual(places.map((place) => next[place]));
      }
    }));

  test('damaged ones never give a number beyond the limit', () =>
    holds(damaged(series.map(bytesOf)), fc.nat(32), fc.nat(300), (bytes, width, limit) => {
      const out = new Int32Array(20);
      const read = () => (new RunReader(bytes, width, 5000, limit).read(out, 0, 20), [...out]);
      expect((unlessRefused(read) ?? []).filter((n) => n < 0 || n >= limit)).toEqual([]);
    }));

  test('levels in the oldest encoding start at the highest bit', () =>
    holds(series, ({ width, numbers }) => {
      const bits = numbers.map((n) => n.toString(2).padStart(width, '0')).join('');
      const bytes = bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2));
      const page = { entryCount: numbers.length, areLevelsBitPacked: [true, true] };
      const leaf = { repetition: 0, definition: 2 ** width - 1 };
      const out = new Int32Array(numbers.length);
      new DataPage(page, inPage(bytes), leaf).definitions.read(out, 0, out.length);
      expect([...out]).toEqual(numbers);
    }));
});

describe('differences', () => {
  const many = (item) => fc.array(item, { minLength: 1, maxLength: 300, size: 'max' });
  const longs = fc
    .integer({ min: 0, max: 63 })
    .chain((bits) => many(fc.bigInt({ min: -(2n ** BigInt(bits)), max: 2n ** BigInt(bits) - 1n })));

  test.each([
    ['INT32', Int32Array, many(fc.integer())],
    ['INT64', BigInt64Array, longs],
  ])('%s wraps around, and leaves what follows', (type, Typed, series) =>
    holds(series, (numbers) => {
      const bytes = inPage([...encoded(deltaBinaryPack, numbers, type), 42]);
      const { plain, rest } = decodeDeltas(bytes, Typed.BYTES_PER_ELEMENT, numbers.length);
      expect([[...new Typed(plain.buffer, 0, numbers.length)], [...rest]]).toEqual([numbers, [42]]);
    }),
  );

  const texts = many(fc.stringMatching(/^[ab]{0,9}$/)).map((all) => all.map((t) => Buffer.from(t)));
  const valuesOf = (stored) => Array.from({ length: stored.count }, (_, i) => stored.at(i));
  const BYTES = { type: 'BYTE_ARRAY' };

  describe.each([
    ['DELTA_LENGTH_BYTE_ARRAY', deltaLengthByteArray],
    ['DELTA_BYTE_ARRAY', deltaByteArray],
  ])('%s', (encoding, encode) => {
    test('gives the bytes back', () =>
      holds(texts, (values) => {
        const stored = decodeValues(encoded(encode, values), encoding, BYTES, values.length);
        expect(valuesOf(stored).join()).toBe(values.join());
      }));

    test('keeps every value within its bytes when it is damaged', () =>
      holds(damaged(texts.map((values) => encoded(encode, values))), (bytes) => {
        const stored = unlessRefused(() => decodeValues(bytes, encoding, BYTES, 300));
        if (!stored) return;
        expect(stored.count).toBeLessThanOrEqual(300);
        const length = valuesOf(stored).reduce((sum, value) => sum + value.length, 0);
        expect(length).toBe(stored.end(stored.count - 1));
      }));
  });
});

describe('Snappy', () => {
  const piece = fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 90, size: 'max' }), fc.nat(20));
  const plains = fc
    .array(fc.oneof(piece, fc.tuple(fc.uint8Array({ maxLength: 9 }), fc.nat(200))))
    .map((pieces) => Buffer.concat(pieces.flatMap(([bytes, times]) => Array(times).fill(bytes))));

  test('gives the bytes back', () =>
    holds(plains, (plain) =>
      plain.equals(decompressSnappy(inPage(snappyCompress(plain)), plain.length)),
    ));

  test('a damaged block is refused, or read as another decoder reads it', () => {
    const blocks = plains.chain((plain) =>
      fc.tuple(damaged(fc.constant(snappyCompress(plain))), fc.constant(plain.length)),
    );
    holds(blocks, ([block, length]) => {
      const ours = unlessRefused(() => decompressSnappy(block, length));
      if (!ours) return true;
      const theirs = Buffer.alloc(length);
      snappyUncompress(block, theirs);
      return theirs.equals(ours);
    });
  });
});

describe('variants', () => {
  const COLUMN = { path: 'a.parquet', name: 'v', options: { bigint: true } };
  const scalar = fc.oneof(
    fc.constantFrom(null, true, false),
    fc.integer(),
    fc.integer().map((n) => n + 0.5),
    fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    fc.string({ unit: 'grapheme', maxLength: 40, size: 'max' }),
    fc.date({ noInvalidDate: true }),
  );
  const { value: values } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.array(tie('value')),
      fc.dictionary(fc.string(), tie('value'), { noNullPrototype: true }),
    ),
  }));
  const partsOf = (value) => encodeVariantColumn([[value]])[0];
  const decode = (metadata, value) =>
    new VariantDecoder(Buffer.from(metadata), COLUMN).decode(Buffer.from(value));

  test('a value comes back', () =>
    holds(values, (value) => {
      const parts = partsOf(value);
      expect(decode(parts.metadata, parts.value)).toEqual([value]);
    }));

  test('one with more than 255 keys comes back', () => {
    const value = Object.fromEntries(
      Array.from({ length: 300 }, (_, n) => [`k${n}`, Array(n).fill(n)]),
    );
    const parts = partsOf(value);
    expect(decode(parts.metadata, parts.value)).toEqual([value]);
  });

  test('one that is cut short is refused', () =>
    holds(values, fc.nat(), (value, cut) => {
      const parts = partsOf(value);
      const short = parts.value.subarray(0, cut % parts.value.length);
      expect(() => decode(parts.metadata, short)).toThrow(/ends early|bounds|range/);
    }));

  test('items that share their bytes are refused, since 250 bytes could make 2^49 of them', () => {
    let bytes = [0];
    for (let depth = 0; depth < 49; depth++) bytes = [3, 2, 0, 0, bytes.length, ...bytes];
    expect(() => decode([1, 0, 0], bytes)).toThrow(/bounds|range/);
  });
});
