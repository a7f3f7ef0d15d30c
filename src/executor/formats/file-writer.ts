// What every format's writer shares: which files a task writes, their names, and their staging.
import { unary, type Input, type Operator, type OperatorContext } from '../operators/flow.ts';
import type { Flow } from '../operators/flow.ts';
import { ObjectWriter, type Pending } from '../../base/store/blocking-store.ts';
import type { Address } from '../../base/store/storage.ts';
import { getOrCreate } from '../../base/support/collections.ts';
import { partName, stagedAddress } from '../../data/files/output-names.ts';
import type { FileLayout } from './file-layout.ts';
import { byFolder } from './partitioning/by-folder.ts';

/** Turns records into the bytes of one file. */
export interface RecordWriter {
  readonly add: (record: unknown) => void;
  end(): void;
}

export interface OutputFormat {
  /** Ends the name of each file. */
  readonly suffix?: string;
  /** Loads the libraries that it needs. */
  readonly load?: () => Promise<unknown>;
  /** Whether its input has been dealt out to folders already, so that each record is `Dealt`. */
  readonly isDealt?: boolean;
  open(file: Output, context: WriterContext): RecordWriter;
}

export interface Dealt {
  readonly folder: string;
  /** Whether no more come for that folder. */
  readonly isLast: boolean;
}

export type Output = Pick<ObjectWriter, 'write' | 'size'>;

export interface WriterContext extends OperatorContext {
  readonly layout: FileLayout;
}

/** A task with many small files would otherwise spend its time waiting for each to be stored. */
const CLOSES_IN_FLIGHT = 16;

/** Gives a format's writer its layout, of which the format itself then need know nothing. */
export function withLayout(writer: Operator, layout: FileLayout): Operator {
  const operator: Operator = (inputs, context) =>
    writer(inputs, { ...context, layout } as WriterContext);
  return Object.assign(operator, writer);
}

/** Writes the partition's files, for the driver to publish. It must be run through `withLayout`. */
export function fileWriter(output: Address, format: OutputFormat): Operator {
  const operator = unary((input, context) =>
    writeAll(input, context as WriterContext, output, format),
  );
  return Object.assign(operator, { prepare: format.load });
}

function* writeAll(
  input: Input,
  context: WriterContext,
  output: Address,
  format: OutputFormat,
): Flow {
  const { extension, writesEmpty, partitionBy, contentOf } = context.layout;
  const fileName = partName(context.partition) + extension + (format.suffix ?? '');
  const closing: Pending<void>[] = [];

  function open(folder: string): RecordWriter {
    const name = folder === '' ? fileName : `${folder}/${fileName}`;
    const file = new ObjectWriter(context.store, stagedAddress(output, context.attemptId, name));
    const writer = format.open(file, context);
    return {
      add: contentOf ? (rest) => writer.add(contentOf(rest as never)) : writer.add,
      end() {
        writer.end();
        if (closing.push(file.startClosing()) > CLOSES_IN_FLIGHT) closing.shift()!();
        context.wrote(name);
      },
    };
  }

  if (writesEmpty) {
    const writer = open('');
    yield* input.into(writer.add);
    writer.end();
  } else if (format.isDealt) {
    const writers = new Map<string, RecordWriter>();
    yield* input.into((record) => {
      const { folder, isLast } = record as Dealt;
      const writer = getOrCreate(writers, folder, () => open(folder));
      writer.add(record);
      if (isLast && writers.delete(folder)) writer.end();
    });
  } else if (partitionBy.length > 0) {
    yield* byFolder(input, context, { output, partitionBy }, open);
  } else {
    let writer: RecordWriter | undefined;
    yield* input.into((record) => (writer ??= open('')).add(record));
    writer?.end();
  }
  for (const close of closing) close();
}
