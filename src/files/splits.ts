import type { InputFile } from '../plan/driver-protocol.ts';

/** The part of a file that one task reads. */
export interface FileSplit extends InputFile {
  readonly start: number;
  readonly end: number;
}

const BLOCK_BYTES = 32 * 2 ** 20;
/** A file's last split may be this much larger than the others, in place of a tiny one. */
const SLACK = 1.1;

/** Cuts files as Hadoop does. An empty file has no split. */
export function splitFiles(files: readonly InputFile[], minPartitions: number): FileSplit[] {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  const length = Math.max(1, Math.min(Math.floor(total / minPartitions), BLOCK_BYTES));
  return files.flatMap((file) => {
    const splits: FileSplit[] = [];
    let start = 0;
    for (; (file.size - start) / length > SLACK; start += length) {
      splits.push({ ...file, start, end: start + length });
    }
    return start < file.size ? [...splits, { ...file, start, end: file.size }] : splits;
  });
}
