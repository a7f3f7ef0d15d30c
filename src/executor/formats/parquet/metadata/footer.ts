// Every task that shares a file reads its whole footer, but needs only its own row groups. So the
// description of a row group is stepped over at first, and parsed when it is asked for.
import type { ByteRange } from '../../../../base/store/object-store.ts';
import type { FileMetaData, SchemaTree } from 'hyparquet';
import { FileError } from '../../../../base/support/errors.ts';
import { parquetParts } from '../../libraries.ts';
import { MAX_RECORD_BYTES, tooLarge } from '../../limits.ts';
import type { OpenFile } from '../../open-file.ts';
import { dialectOf } from './dialect.ts';
import type { FileSchema } from './schema.ts';
import { isUpTo, STRUCT, ThriftReader, type ThriftStruct } from './thrift.ts';

export interface Footer {
  readonly schema: FileSchema;
  readonly groups: readonly RowGroup[];
  readonly createdBy: string;
  /** For each leaf, whether its statistics follow its type's order. Old files do not say. */
  readonly hasTypeOrder: readonly boolean[] | undefined;
}

export interface RowGroup {
  /** The position in the file of its first chunk. */
  readonly start: number;
  readonly rowCount: number;
  /** Parses the description of its chunks, one for each leaf of the schema. */
  readonly chunks: () => Chunk[];
}

/** The pages of one leaf in one row group. */
export interface Chunk extends ByteRange {
  /** That of the file, for errors. */
  readonly path: string;
  readonly isEncrypted: boolean;
  readonly type: string | undefined;
  readonly codec: string;
  /** Nulls and empty lists count too. */
  readonly entryCount: number;
  readonly statistics: ThriftStruct | undefined;
  readonly offsetIndex: ByteRange | undefined;
  readonly columnIndex: ByteRange | undefined;
}

interface SkimmedGroup extends Omit<RowGroup, 'chunks'> {
  /** Where its description starts in the footer. */
  readonly position: number;
}

/** A file starts and ends with "PAR1". */
const MARK_BYTES = 4;
/** The footer's length and that mark. */
const TRAILER_BYTES = 8;
const LIKELY_FOOTER_BYTES = 16 * 1024;
/** Arrow allows this much for the header that an old writer did not count. */
const MAX_DICTIONARY_HEADER_BYTES = 100;
const FILE_FIELDS = { rowGroups: 4, columnOrders: 7 };
const GROUP_FIELDS = { chunks: 1, rowCount: 3 };
const CHUNK_FIELDS = { encryption: 8 };

export function readFooter(file: OpenFile): Footer {
  const bytes = fetchFooter(file);
  const reader = new ThriftReader(bytes.subarray(0, -TRAILER_BYTES));
  const skimmed: SkimmedGroup[] = [];
  let withoutGroups: Buffer | undefined;
  let orders: ThriftStruct[] | undefined;
  reader.fields((id, type) => {
    if (id === FILE_FIELDS.columnOrders) return (orders = reader.value(type) as ThriftStruct[]);
    if (id !== FILE_FIELDS.rowGroups) return reader.skip(type);
    const before = bytes.subarray(0, reader.at);
    reader.items(() => skimmed.push(skimGroup(reader, file, file.size - bytes.length)));
    withoutGroups = Buffer.concat([before, Buffer.of(STRUCT), bytes.subarray(reader.at)]);
  });
  if (!withoutGroups) throw new Error('its footer lists no row groups');

  const { rest, tree } = parseRest(withoutGroups);
  // Early versions of parquet-rs left the total at 0.
  const total = Number(rest.num_rows);
  if (total !== 0 && total !== skimmed.reduce((sum, { rowCount }) => sum + rowCount, 0)) {
    throw new Error('its row groups do not add up to its rows');
  }

  const dialect = dialectOf(rest);
  function chunksAt(position: number): Chunk[] {
    const listed = new ThriftReader(bytes, position).struct()[GROUP_FIELDS.chunks];
    const chunks = (listed as ThriftStruct[]).map((chunk) => chunkOf(chunk, file));
    return dialect.hasShortChunks ? chunks.map((chunk) => lengthened(chunk, file)) : chunks;
  }
  const groups = skimmed.map(({ start, rowCount, position }) => ({
    start,
    rowCount,
    chunks: () => chunksAt(position),
  }));
  return {
    schema: { ...tree, dialect },
    groups,
    createdBy: rest.created_by ?? '',
    hasTypeOrder: orders?.map(([, typeOrder]) => typeOrder !== undefined),
  };
}

/** The library parses a copy of the footer whose list of row groups is empty. */
function parseRest(withoutGroups: Buffer): { rest: FileMetaData; tree: SchemaTree } {
  const length = withoutGroups.length - TRAILER_BYTES;
  withoutGroups.writeUInt32LE(length, length);
  const { parquetMetadata, parquetSchema } = parquetParts.loaded;
  try {
    const rest = parquetMetadata(withoutGroups, { geoparquet: false });
    return { rest, tree: parquetSchema(rest) };
  } catch (cause) {
    throw new Error('its footer is not valid', { cause });
  }
}

function fetchFooter(file: OpenFile): Buffer {
  const tail = file.read(Math.max(0, file.size - LIKELY_FOOTER_BYTES), file.size);
  const mark = tail.length < TRAILER_BYTES ? '' : tail.toString('latin1', tail.length - MARK_BYTES);
  if (mark === 'PARE') {
    throw new FileError(
      `${file.path} is an encrypted Parquet file, which Flashover cannot read. Decrypt it first.`,
    );
  }
  if (mark !== 'PAR1') throw new Error('it does not end with PAR1');
  const length = tail.readUInt32LE(tail.length - TRAILER_BYTES) + TRAILER_BYTES;
  if (length > file.size) throw new Error('its footer is longer than it is');
  if (length > MAX_RECORD_BYTES) {
    throw tooLarge(file.path, 'a footer', 'Write it again with fewer row groups.');
  }
  if (length <= tail.length) return tail.subarray(-length);
  return Buffer.concat([file.read(file.size - length, file.size - tail.length), tail]);
}

function skimGroup(reader: ThriftReader, file: OpenFile, footerAt: number): SkimmedGroup {
  const position = reader.at;
  let first: Chunk | undefined;
  let rowCount: unknown;
  reader.fields((id, type) => {
    if (id === GROUP_FIELDS.rowCount) return (rowCount = reader.value(type));
    if (id !== GROUP_FIELDS.chunks) return reader.skip(type);
    reader.items((index) =>
      index > 0 ? reader.skip(STRUCT) : (first = chunkOf(reader.struct(), file)),
    );
  });
  // A table with no columns has no chunks, and one with no rows may give them no place.
  if (rowCount === 0) return { start: 0, rowCount, position };
  if (footerAt === MARK_BYTES) {
    throw new FileError(
      `${file.path} is a summary of other Parquet files, and holds no rows. Read its folder instead.`,
    );
  }
  if (!first || !isUpTo(footerAt - 1, first.start)) throw new Error('a row group lies outside it');
  if (!isUpTo(first.entryCount, rowCount)) throw new Error('a row group has more rows than values');
  return { start: first.start, rowCount, position };
}

function chunkOf(chunk: ThriftStruct, { path }: OpenFile): Chunk {
  const { ParquetTypes, CompressionCodecs } = parquetParts.loaded;
  const [, , , metadata = [], offsetsAt, offsetsLength, boundsAt, boundsLength] = chunk;
  const [, type, , , codec, entryCount, , length, , dataAt, , dictionaryAt] = metadata as number[];
  // For a chunk with no dictionary, some writers give its place as 0 or as any later position.
  const start = dictionaryAt && !(dataAt && dataAt < dictionaryAt) ? dictionaryAt : dataAt!;
  const isEncrypted = chunk[CHUNK_FIELDS.encryption] !== undefined;
  return {
    path,
    isEncrypted,
    start,
    end: start + length!,
    type: ParquetTypes[type!],
    codec: CompressionCodecs[codec!] ?? `the codec number ${codec}`,
    entryCount: entryCount!,
    statistics: (metadata as ThriftStruct[])[12],
    offsetIndex: isEncrypted ? undefined : rangeOf(offsetsAt, offsetsLength),
    columnIndex: isEncrypted ? undefined : rangeOf(boundsAt, boundsLength),
  };
}

/** Pages are read only until their entries add up, so bytes beyond a chunk's end do no harm. */
function lengthened(chunk: Chunk, { size }: OpenFile): Chunk {
  const spare = Math.max(0, Math.min(MAX_DICTIONARY_HEADER_BYTES, size - chunk.end));
  return { ...chunk, end: chunk.end + spare };
}

function rangeOf(start: unknown, length: unknown): ByteRange | undefined {
  const isGiven = isUpTo(Infinity, start) && isUpTo(Infinity, length) && length > 0;
  return isGiven ? { start, end: start + length } : undefined;
}
