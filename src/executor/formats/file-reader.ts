import { noteFileOf } from '../operators/blame.ts';
import { Suspension, type Flow, type Operator } from '../operators/flow.ts';
import { FileError, FlashoverError } from '../../base/support/errors.ts';
import { isSideFile, kindOf, SIGNATURE_BYTES, textKindOf } from './file-kinds.ts';
import { OpenFile } from './open-file.ts';
import type { FilePartition, FileSplit } from '../../data/files/splits.ts';

export interface FileFormat<Split extends FileSplit = FileSplit> {
  /** What a file should be, as in "is not a Parquet file". file-kinds.ts must call it the same. */
  readonly name: string;
  /**
   * Set for a format that has no signature. Text is checked before it is read. A reader of anything
   * gets other tools' side files too, which the others skip.
   */
  readonly takes?: 'text' | 'anything';
  /** Loads the libraries that a file needs. */
  load?(split: Split): Promise<unknown>;
  /** The records that a split owns. Any error but Flashover's own is blamed on the file. */
  read(file: OpenFile, split: Split): Flow;
}

/** Opening a small file starts to fetch it, which hides the wait for each of many. */
const FILES_AHEAD = 16;

/** A source whose partitions are lists of splits. */
export function fileReader<Split extends FileSplit>(format: FileFormat<Split>): Operator {
  const operator: Operator = function* (_, { split: partition, store }) {
    const splits = partition as FilePartition<Split>;
    const opened = splits.slice(0, FILES_AHEAD).map((split) => new OpenFile(store, split));
    for (const [i, split] of splits.entries()) {
      const file = opened.shift()!;
      const later = splits[i + FILES_AHEAD];
      if (later) opened.push(new OpenFile(store, later));
      try {
        if (format.takes !== 'anything' && isSideFile(file)) continue;
        const flow = format.read(file, split);
        for (const batch of split.withPath ? pairedWith(file.path, flow) : flow) {
          noteFileOf(batch, file.path);
          yield batch;
        }
      } catch (cause) {
        if (cause instanceof FlashoverError) throw cause;
        const { name, takes } = format;
        throw (takes ? undefined : otherKind(file, name)) ?? damaged(file, name, cause as Error);
      }
    }
  };
  async function prepare(partition: unknown): Promise<void> {
    for (const split of partition as FilePartition<Split>) await format.load?.(split);
  }
  return Object.assign(operator, { prepare });
}

function* pairedWith(path: string, flow: Flow): Flow {
  for (const batch of flow) {
    yield batch instanceof Suspension ? batch : batch.map((record) => [path, record]);
  }
}

/** The error for a file that is sound, for all we know, but of another kind than was expected. */
function otherKind(file: OpenFile, expected: string): FileError | undefined {
  const head = file.read(0, SIGNATURE_BYTES);
  const kind = kindOf(head, file.path) ?? textKindOf(head);
  if (!kind || kind.name === expected) return undefined;
  return new FileError(`${file.path} is not ${expected}: it is ${kind.name}. ${kind.wayOut}`);
}

function damaged({ path }: OpenFile, name: string, cause: Error): FileError {
  return new FileError(
    `${path} is damaged, or is not ${name}: ${cause.message.replace(/\.$/, '')}. ` +
      'Get a whole copy of it, or leave it out.',
    { cause },
  );
}
