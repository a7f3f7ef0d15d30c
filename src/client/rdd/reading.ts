import { demand, partitionCount, wholeNumber } from '../../base/support/arguments.ts';
import { patternsOf } from '../../data/files/paths.ts';
import { CODEC_OF } from '../../executor/formats/compression/detection.ts';
import type { CsvFileOptions, CsvRow, CsvSchema } from '../../executor/formats/csv/options.ts';
import type { PartitionedSource } from '../../executor/formats/custom-source.ts';
import type { JsonFileOptions } from '../../executor/formats/json/options.ts';
import { MAX_RECORD_BYTES } from '../../executor/formats/limits.ts';
import type { ObjectFileOptions } from '../../executor/formats/object/options.ts';
import { checkedOptions, FLAG, type ReadOptions } from '../../executor/formats/options.ts';
import type { ParquetFileOptions } from '../../executor/formats/parquet/options.ts';
import { scanFormat, type ScanFormatName } from '../../executor/formats/registry.ts';
import type { SequenceFileOptions } from '../../executor/formats/sequence/options.ts';
import type { DecodingOptions, TextFileOptions } from '../../executor/formats/text/options.ts';
import type { InputPaths } from '../../protocol/plan/input-paths.ts';
import type { ScanNode } from '../logical/nodes.ts';
import { byType } from './arguments.ts';
import { ContextBase } from './context-base.ts';
import type { RDD } from './rdd.ts';

/** The least number of partitions, and the options. Either may be left out. */
export type ReadArguments<Options> =
  | [minPartitions?: number, options?: Options & { readonly withPath?: false }]
  | [options: Options & { readonly withPath?: false }];

/** As `ReadArguments`, where each record is to be paired with the path of its file. */
export type WithPathArguments<Options> =
  | [minPartitions: number | undefined, options: Options & { readonly withPath: true }]
  | [options: Options & { readonly withPath: true }];

/**
 * The ways to make an RDD from files. A path names a file, a folder, a glob, or several of those
 * with commas between them. Nothing is listed or read before an action.
 */
export abstract class ReadingMethods extends ContextBase {
  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.textFile('logs', { withPath: true }).filter(([, line]) => line.includes('ERROR')).keys();
   */
  textFile(path: string | URL, ...args: WithPathArguments<TextFileOptions>): RDD<[string, string]>;
  /**
   * Reads the files' lines, and decompresses gzip, bzip2, zstd and Snappy on the way.
   * @param path A file, a folder, a glob, or several of those with commas between them.
   * @param args The least number of partitions, and the options. The other readers take the same.
   * @example
   * sc.textFile('s3://logs/2026-*.txt,local/extra.txt');
   */
  textFile(path: string | URL, ...args: ReadArguments<TextFileOptions>): RDD<string>;
  textFile(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('textFile', 'text', path, args);
  }

  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.wholeTextFiles('books', { withPath: true }).keys();
   */
  wholeTextFiles(
    path: string | URL,
    ...args: WithPathArguments<DecodingOptions>
  ): RDD<[string, [string, string]]>;
  /**
   * Reads each file as a pair of its path and its text.
   * @example
   * sc.wholeTextFiles('books').mapValues((text) => text.length);
   */
  wholeTextFiles(
    path: string | URL,
    ...args: ReadArguments<DecodingOptions>
  ): RDD<[string, string]>;
  wholeTextFiles(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('wholeTextFiles', 'wholeText', path, args);
  }

  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.binaryFiles('photos', { withPath: true }).keys();
   */
  binaryFiles(
    path: string | URL,
    ...args: WithPathArguments<ReadOptions>
  ): RDD<[string, [string, Buffer]]>;
  /**
   * Reads each file as a pair of its path and its bytes.
   * @example
   * sc.binaryFiles('photos/*.jpg').mapValues((bytes) => bytes.length);
   */
  binaryFiles(path: string | URL, ...args: ReadArguments<ReadOptions>): RDD<[string, Buffer]>;
  binaryFiles(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('binaryFiles', 'binaryFiles', path, args);
  }

  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.binaryRecords('samples', 8, { withPath: true }).countByKey();
   */
  binaryRecords(
    path: string | URL,
    recordLength: number,
    ...args: WithPathArguments<ReadOptions>
  ): RDD<[string, Buffer]>;
  /**
   * Reads files that are cut into records of one length, in bytes.
   * @example
   * sc.binaryRecords('samples.bin', 8).map((bytes) => bytes.readDoubleLE());
   */
  binaryRecords(
    path: string | URL,
    recordLength: number,
    ...args: ReadArguments<ReadOptions>
  ): RDD<Buffer>;
  binaryRecords(path: string | URL, recordLength: number, ...args: unknown[]): RDD<unknown> {
    const isAllowed = wholeNumber('The record length', recordLength, 1) <= MAX_RECORD_BYTES;
    demand(isAllowed, 'The record length', `at most ${MAX_RECORD_BYTES}`, recordLength);
    return this.scan('binaryRecords', 'binaryRecords', path, args, { recordLength });
  }

  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.csvFile('sales', { schema: { price: 'number' }, withPath: true }).mapValues((row) => row.price);
   */
  csvFile<const Schema extends CsvSchema = Record<string, 'string'>>(
    path: string | URL,
    ...args: WithPathArguments<CsvFileOptions<Schema>>
  ): RDD<[string, CsvRow<Schema>]>;
  /**
   * Reads CSV: an object for each row, with a field for each column of the file's header. Folders
   * named `key=value` add fields.
   * @example
   * sc.csvFile('sales.csv', { schema: { price: 'number', paid: 'date?' }, decimal: ',' });
   */
  csvFile<const Schema extends CsvSchema = Record<string, 'string'>>(
    path: string | URL,
    ...args: ReadArguments<CsvFileOptions<Schema>>
  ): RDD<CsvRow<Schema>>;
  csvFile(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('csvFile', 'csv', path, args);
  }

  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.jsonFile('events', { withPath: true }).countByKey();
   */
  jsonFile<T = Record<string, unknown>>(
    path: string | URL,
    ...args: WithPathArguments<JsonFileOptions>
  ): RDD<[string, T]>;
  /**
   * Reads JSON Lines, documents that are indented or run together, or the elements of a file that
   * holds one array. Folders named `key=value` add fields. `T` is not checked.
   * @example
   * sc.jsonFile<{ user: string }>('events/*.jsonl.gz').map(({ user }) => user);
   */
  jsonFile<T = Record<string, unknown>>(
    path: string | URL,
    ...args: ReadArguments<JsonFileOptions>
  ): RDD<T>;
  jsonFile(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('jsonFile', 'json', path, args);
  }

  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.parquetFile('s3://data/trips', { withPath: true }).countByKey();
   */
  parquetFile<T = Record<string, unknown>>(
    path: string | URL,
    ...args: WithPathArguments<ParquetFileOptions>
  ): RDD<[string, T]>;
  /**
   * Reads Parquet: an object for each row. Folders named `key=value` add fields. `T` is not checked.
   * @example
   * sc.parquetFile<{ city: string; year: number }>('s3://data/trips', { columns: ['city', 'year'] });
   */
  parquetFile<T = Record<string, unknown>>(
    path: string | URL,
    ...args: ReadArguments<ParquetFileOptions>
  ): RDD<T>;
  parquetFile(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('parquetFile', 'parquet', path, args);
  }

  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.sequenceFile('counts', { withPath: true }).countByKey();
   */
  sequenceFile<K = unknown, V = unknown>(
    path: string | URL,
    ...args: WithPathArguments<SequenceFileOptions>
  ): RDD<[string, [K, V]]>;
  /**
   * Reads the pairs of Hadoop's SequenceFiles. `K` and `V` are not checked.
   * @example
   * sc.sequenceFile<string, number>('hdfs://namenode/counts').reduceByKey((a, b) => a + b);
   */
  sequenceFile<K = unknown, V = unknown>(
    path: string | URL,
    ...args: ReadArguments<SequenceFileOptions>
  ): RDD<[K, V]>;
  sequenceFile(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('sequenceFile', 'sequence', path, args);
  }

  /**
   * With `withPath`, gives each record in a pair after the path of its file.
   * @example
   * sc.objectFile('points', { withPath: true }).countByKey();
   */
  objectFile<T = unknown>(
    path: string | URL,
    ...args: WithPathArguments<ObjectFileOptions>
  ): RDD<[string, T]>;
  /**
   * Reads the records that `saveAsObjectFile` wrote. `T` is not checked.
   * @example
   * sc.objectFile<Point>('points', { classes: [Point] }).map((point) => point.length());
   */
  objectFile<T = unknown>(path: string | URL, ...args: ReadArguments<ObjectFileOptions>): RDD<T>;
  objectFile(path: string | URL, ...args: unknown[]): RDD<unknown> {
    return this.scan('objectFile', 'object', path, args);
  }

  /**
   * Reads any store that can be read in parts, in place of Hadoop's InputFormat.
   * @example
   * sc.fromSource({ splits: () => [2024, 2025, 2026], read: (year) => fetchOrders(year) });
   */
  fromSource<Split, T>(custom: PartitionedSource<Split, T>): RDD<T> {
    const isSource = typeof custom?.splits === 'function' && typeof custom.read === 'function';
    demand(isSource, 'A source', 'an object with the methods splits and read', custom);
    return this.createRdd('fromSource', { kind: 'customSource', inputs: [], source: custom });
  }

  /**
   * `fixed` holds what the format needs and the method takes as arguments, not as options.
   * @internal
   */
  protected scan<T>(
    method: string,
    format: ScanFormatName,
    path: string | URL,
    args: readonly unknown[],
    fixed: object = {},
  ): RDD<T> {
    const { rules, subfolders } = scanFormat(format);
    const [least = this.defaultMinPartitions, given = {}] = byType(method, args, [
      'number',
      'object',
    ]);
    const { withPath, ...chosen } = checkedOptions<ReadOptions & { withPath?: boolean }>(
      method,
      given,
      { ...rules, withPath: FLAG },
    );
    const options = { ...chosen, ...fixed };
    const { compression } = chosen as DecodingOptions;
    const splitRule = {
      minPartitions: partitionCount(least),
      parallelism: this.defaultParallelism,
      isSplittable: compression && CODEC_OF[compression].canSplit,
      withPath,
    };
    const paths: InputPaths = {
      patterns: patternsOf(path, this.application.settings),
      subfolders: options.recursive ? 'all' : subfolders,
      isTable: subfolders === 'partitions',
    };
    const scan: ScanNode = { kind: 'scan', inputs: [], format, paths, options, splitRule };
    return this.createRdd(`${method} ${String(path)}`, scan);
  }
}
