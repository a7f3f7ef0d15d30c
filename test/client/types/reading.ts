// Compiled, never run.
import type { RDD, SparkContext } from 'flashover';
import { expectTypeOf } from 'vitest';

declare const sc: SparkContext;
declare const isWanted: boolean;

expectTypeOf(sc.textFile('a', { withPath: true })).toEqualTypeOf<RDD<[string, string]>>();
expectTypeOf(sc.textFile('a', 2, { withPath: false })).toEqualTypeOf<RDD<string>>();
expectTypeOf(sc.jsonFile<number>('a', 2, { withPath: true }).first()).resolves.toEqualTypeOf<
  [string, number]
>();
expectTypeOf(
  sc.csvFile('a', { schema: { id: 'integer?' }, withPath: true }).first(),
).resolves.toEqualTypeOf<[string, { id: number | null }]>();
// @ts-expect-error The type of the records would be unknown.
sc.textFile('a', { withPath: isWanted });
