// The operators that write Parquet. writer/draft.ts explains how they share the work.
import { fileWriter, type Dealt, type OutputFormat, type RecordWriter } from '../file-writer.ts';
import { unary, type Operator, type OperatorContext } from '../../operators/flow.ts';
import type { Address } from '../../../base/store/storage.ts';
import { COMPRESSORS } from '../compression/compressors.ts';
import { parquetWriter } from '../libraries.ts';
import { byFolder, inOneFolder, type OpenFolder } from '../partitioning/by-folder.ts';
import type { RowType } from './types/leaf-types.ts';
import type { RowGroupDraft } from './writer/draft.ts';
import { FileEncoder, type Compression } from './writer/file-encoder.ts';
import { Gatherer, packedPlaces } from './writer/gatherer.ts';
import { variantEncoder } from './writer/packed-values.ts';

export interface DealtDraft extends Dealt {
  /** A file's last may have no rows left. */
  readonly draft: RowGroupDraft | undefined;
}

type OpenWriter = (encoder: FileEncoder, context: OperatorContext) => RecordWriter;

/** Writes records whose types were stated. */
export function writeParquet(folder: Address, type: RowType, compression?: Compression): Operator {
  const open: OpenWriter = (encoder, { classes }) => {
    const gatherer = new Gatherer(type, classes);
    const write = (draft: RowGroupDraft | undefined): void => draft && encoder.add(draft);
    return {
      add: (record) => write(gatherer.add(record)),
      end() {
        write(gatherer.take());
        encoder.end();
      },
    };
  };
  return fileWriter(folder, parquetFormat(type, compression, open));
}

/**
 * Turns records of unknown types into drafts of row groups. Each is for one file.
 * `expected` has the types that some columns are likely to get.
 */
export function draftRowGroups(
  output: Address,
  expected: RowType,
  partitionBy: readonly string[] = [],
): Operator {
  const packed = new Map(packedPlaces(expected));
  const operator = unary((input, context) => {
    const open: OpenFolder = (folder, emit) => {
      const gatherer = new Gatherer(undefined, context.classes, packed);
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
  return Object.assign(operator, { prepare: () => loadEncoders(expected) });
}

/** Writes drafts, with a type that suits them all. */
export function writeDrafts(folder: Address, type: RowType, compression?: Compression): Operator {
  const open: OpenWriter = (encoder) => ({
    add(record) {
      const { draft } = record as DealtDraft;
      if (draft) encoder.add(draft);
    },
    end: () => encoder.end(),
  });
  return fileWriter(folder, { ...parquetFormat(type, compression, open), isDealt: true });
}

function parquetFormat(
  type: RowType,
  compression: Compression = 'snappy',
  open: OpenWriter,
): OutputFormat {
  return {
    load: () =>
      Promise.all([
        parquetWriter.load(),
        loadEncoders(type),
        compression === 'zstd' && COMPRESSORS.zstd.load?.(),
      ]),
    open: (file, context) => open(new FileEncoder(file, type, compression), context),
  };
}

async function loadEncoders(type: RowType): Promise<void> {
  if (packedPlaces(type).some(([, packed]) => packed === 'variant')) await variantEncoder.load();
}
