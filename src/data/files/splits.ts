import type { InputFile } from '../../protocol/plan/driver-protocol.ts';
import type { ByteRange } from '../../base/store/object-store.ts';

/** A part of a file that one task reads. */
export interface FileSplit extends InputFile, ByteRange {
  /** Whether each of its records is to be given in a pair, after the file's path. */
  readonly withPath?: boolean;
}

/** What one task reads, in order. */
export type FilePartition<Split extends FileSplit = FileSplit> = readonly Split[];

export interface SplitRule {
  readonly minPartitions: number;
  /** The number of tasks to keep busy when small files are packed. */
  readonly parallelism: number;
  readonly minSplitBytes?: number;
  readonly canSplit?: (file: InputFile) => boolean;
  /** Whether the codec that the program has named lets a file be cut. It outranks the files' names. */
  readonly isSplittable?: boolean;
  /** Every split is marked with it, so any format's reader pairs its records with their paths. */
  readonly withPath?: boolean;
}

const BLOCK_BYTES = 32 * 2 ** 20;
/**
 * Beyond this many blocks, blocks get larger instead, since a shuffle's requests grow faster than
 * its task count.
 */
const MAX_SMALL_BLOCKS = 800;
const MAX_BLOCK_BYTES = 256 * 2 ** 20;
/** A file's last split may be this much larger than the others, to avoid a tiny one. */
const SLACK = 1.1;
const MAX_UNPACKED_FILES = 1000;
/** Opening a file takes about as long as reading this much of one. */
const OPENING_BYTES = 128 * 1024;

/** Cuts files as Hadoop does, and packs them if they are very many. An empty file has no split. */
export function splitFiles(files: readonly InputFile[], rule: SplitRule): FilePartition[] {
  const { minPartitions, parallelism, minSplitBytes = 1, canSplit } = rule;
  const total = sum(files, ({ size }) => size);
  const goal = Math.floor(total / minPartitions);
  const length = Math.max(minSplitBytes, Math.min(goal, blockBytesFor(total)));
  const splits = marked(files, rule).flatMap((file) =>
    cut(file, canSplit?.(file) === false ? file.size : length),
  );
  if (files.length <= MAX_UNPACKED_FILES) return splits.map((split) => [split]);
  return pack(splits, Math.max(minPartitions, parallelism), OPENING_BYTES);
}

/** Groups files without cutting any, as Spark does for whole files. Empty ones are kept. */
export function groupFiles(files: readonly InputFile[], rule: SplitRule): FilePartition[] {
  const splits = marked(files, rule).map(wholeFile);
  if (files.length <= MAX_UNPACKED_FILES) return pack(splits, rule.minPartitions, 0);
  return pack(splits, Math.max(rule.minPartitions, rule.parallelism), OPENING_BYTES);
}

export function wholeFile(file: InputFile): FileSplit {
  return { ...file, start: 0, end: file.size };
}

function marked(files: readonly InputFile[], { withPath }: SplitRule): readonly InputFile[] {
  return withPath ? files.map((file) => ({ ...file, withPath })) : files;
}

function blockBytesFor(total: number): number {
  return Math.min(Math.max(BLOCK_BYTES, Math.ceil(total / MAX_SMALL_BLOCKS)), MAX_BLOCK_BYTES);
}

function cut(file: InputFile, length: number): FileSplit[] {
  const splits: FileSplit[] = [];
  let start = 0;
  for (; (file.size - start) / length > SLACK; start += length) {
    splits.push({ ...file, start, end: start + length });
  }
  return start < file.size ? [...splits, { ...file, start, end: file.size }] : splits;
}

function pack(splits: readonly FileSplit[], count: number, overhead: number): FilePartition[] {
  const weightOf = ({ start, end }: FileSplit): number => end - start + overhead;
  const total = sum(splits, weightOf);
  const goal = Math.max(1, Math.min(Math.ceil(total / count), blockBytesFor(total)));
  const partitions: FileSplit[][] = [];
  let weight = Infinity;
  for (const split of splits) {
    if (weight >= goal) {
      partitions.push([]);
      weight = 0;
    }
    partitions.at(-1)!.push(split);
    weight += weightOf(split);
  }
  return partitions;
}

function sum<T>(items: readonly T[], amountOf: (item: T) => number): number {
  return items.reduce((total, item) => total + amountOf(item), 0);
}
