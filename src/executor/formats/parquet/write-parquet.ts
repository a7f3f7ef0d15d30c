// The operators that write Parquet. writer/draft.ts explains how they share the work.
import { fileWriter, type Dealt, type OutputFormat, type RecordWriter } from '../file-writer.ts';
import { unary, type Operator, type OperatorContext } from '../../operators/flow.ts';
import type { Address } from '../../../base/store/storage.ts';
import { COMPRESSORS } from '../compression/compressors.ts';
import { parquetWriter } from '../libraries.ts';
import { byFolder, inOneFolder, type OpenFolder } from '../partitioning/by-folder.ts';
import type { StructShape } from '../shapes.ts';
import type { RowGroupDraft } from './writer/draft.ts';
import { FileEncoder, type Compression } from './writer/file-encoder.ts';
import { Gatherer } from './writer/gatherer.ts';

export interface DealtDraft extends Dealt {
  /** A file's last may have no rows left. */
  readonly draft: RowGroupDraft | undefined;
}

type OpenWriter = (encoder: FileEncoder, context: OperatorContext) => RecordWriter;

/** Writes records whose types were stated. */
export function writeParquet(
  folder: Address,
  shape: StructShape,
  compression?: Compression,
): Operator {
  const open: OpenWriter = (encoder, { classes }) => {
    const gatherer = new Gatherer(shape, classes);
    const write = (draft: RowGroupDraft | undefined): void => draft && encoder.add(draft);
    return {
      add: (record) => write(gatherer.add(record)),
      end() {
        write(gatherer.take());
        encoder.end();
      },
    };
  };
  return fileWriter(folder, parquetFormat(shape, compression, open));
}

/** Turns records of unknown types into drafts of row groups. Each is for one file. */
export function draftRowGroups(output: Address, partitionBy: readonly string[] = []): Operator {
  return unary((input, context) => {
    const open: OpenFolder = (folder, emit) => {
      const gatherer = new Gatherer(undefined, context.classes);
      const pass = (draft: RowGroupDraft | undefined, isLast: boolean): void =>
        emit({ folder, isLast, draft } satisfies DealtDraft);
      return {
        add(record) {
          const draft = gatherer.add(record);
          if (draft) pass(draft, false);
        },
        end: () => pass(gatherer.take(), true),
      };
    };
    return partitionBy.length > 0
      ? byFolder(input, context, { output, partitionBy }, open)
      : inOneFolder(input, open);
  });
}

/** Writes drafts, with a shape that suits them all. */
export function writeDrafts(
  folder: Address,
  shape: StructShape,
  compression?: Compression,
): Operator {
  const open: OpenWriter = (encoder) => ({
    add(record) {
      const { draft } = record as DealtDraft;
      if (draft) encoder.add(draft);
    },
    end: () => encoder.end(),
  });
  return fileWriter(folder, { ...parquetFormat(shape, compression, open), isDealt: true });
}

function parquetFormat(
  shape: StructShape,
  compression: Compression = 'snappy',
  open: OpenWriter,
): OutputFormat {
  return {
    load: () =>
      Promise.all([parquetWriter.load(), compression === 'zstd' && COMPRESSORS.zstd.load?.()]),
    open: (file, context) => open(new FileEncoder(file, shape, compression), context),
  };
}
