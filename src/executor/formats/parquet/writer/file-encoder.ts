// Lays out a Parquet file. hyparquet-writer encodes the page headers and the footer, in Thrift.
import { crc32 } from 'node:zlib';
import type { ColumnChunk, ColumnMetaData, RowGroup, SchemaElement } from 'hyparquet';
import type { Writer } from 'hyparquet-writer';
import { asBuffer } from '../../../../base/store/payload.ts';
import { COMPRESSORS } from '../../compression/compressors.ts';
import type { Output } from '../../file-writer.ts';
import { parquetWriter } from '../../libraries.ts';
import type { ParquetSaveOptions } from '../save-options.ts';
import { Misfit, type StoredValues } from '../types/conversions.ts';
import { leafType, type RowType } from '../types/leaf-types.ts';
import { elementsOf } from '../types/schema-elements.ts';
import { LENGTH_BYTES, type RowGroupDraft } from './draft.ts';
import { leavesOf, placeOf, type Leaf } from './levels.ts';
import { pageValuesOf } from './page-values.ts';
import { pagesOf, type Page } from './pages.ts';
import { compressSnappy } from './snappy.ts';
import { misfit } from './typed-column.ts';

export type Compression = Required<ParquetSaveOptions>['compression'];

const MAGIC = 'PAR1';
/** In Thrift: two children, a logical type, its field 16, and at once the end of that. */
const BARE_VARIANT = Buffer.of(0x15, 0x04, 0x5c, 0x0c, 0x20, 0x00);
const VERSION_1 = Buffer.of(0x13, 0x01);
const CODECS = {
  snappy: { name: 'SNAPPY', compress: compressSnappy },
  gzip: { name: 'GZIP', compress: COMPRESSORS.gzip.compress },
  zstd: { name: 'ZSTD', compress: COMPRESSORS.zstd.compress },
  none: { name: 'UNCOMPRESSED', compress: COMPRESSORS.none.compress },
} as const;

export class FileEncoder {
  readonly #file: Output;
  readonly #type: RowType;
  readonly #schema: SchemaElement[];
  readonly #codec: (typeof CODECS)[Compression];
  readonly #rowGroups: RowGroup[] = [];

  constructor(file: Output, type: RowType, compression: Compression) {
    this.#file = file;
    this.#type = type;
    this.#schema = elementsOf('record', type, 'REQUIRED');
    this.#codec = CODECS[compression];
    file.write(Buffer.from(MAGIC));
  }

  add(draft: RowGroupDraft): void {
    const start = this.#file.size;
    const columns = Array.from(leavesOf(this.#type, draft), (leaf) => this.#writeChunk(leaf));
    const sizes = columns.map(({ meta_data }) => meta_data!.total_uncompressed_size);
    this.#rowGroups.push({
      columns,
      num_rows: BigInt(draft.rowCount),
      total_byte_size: sizes.reduce((a, b) => a + b),
      total_compressed_size: BigInt(this.#file.size - start),
    });
  }

  end(): void {
    const footer = {
      version: 2,
      created_by: 'flashover',
      schema: this.#schema,
      num_rows: this.#rowGroups.reduce((sum, { num_rows }) => sum + num_rows, 0n),
      row_groups: this.#rowGroups,
      metadata_length: 0,
    };
    const bytes = thrift((writer) => parquetWriter.loaded.writeMetadata(writer, footer));
    this.#file.write(withVariantVersions(bytes, this.#schema));
    this.#file.write(Buffer.from(MAGIC));
  }

  #writeChunk(leaf: Leaf): ColumnChunk {
    const values = pageValuesOf(leafType(leaf.type), storedValuesOf(leaf));
    const entryCount = leaf.levels.definitions.length;
    const start = BigInt(this.#file.size);
    let dataStart = start;
    let uncompressedSize = 0;
    for (const page of pagesOf(leaf.levels, values)) {
      uncompressedSize += this.#writePage(page);
      if (page.header.type === 'DICTIONARY_PAGE') dataStart = BigInt(this.#file.size);
    }
    const meta_data: ColumnMetaData = {
      type: leafType(leaf.type).element.type!,
      encodings: values.dictionary ? ['PLAIN', 'RLE', 'RLE_DICTIONARY'] : ['PLAIN', 'RLE'],
      path_in_schema: leaf.path,
      codec: this.#codec.name,
      num_values: BigInt(entryCount),
      total_compressed_size: BigInt(this.#file.size) - start,
      total_uncompressed_size: BigInt(uncompressedSize),
      data_page_offset: dataStart,
      dictionary_page_offset: values.dictionary && start,
      statistics: { ...values.bounds, null_count: BigInt(entryCount - values.count) },
    };
    return { file_offset: start, meta_data };
  }

  /** Returns the size that the page would have without compression, with its header. */
  #writePage({ header, levels, values }: Page): number {
    const compressed = this.#codec.compress(values);
    const levelBytes = levels.reduce((sum, { length }) => sum + length, 0);
    const sizes = {
      uncompressed_page_size: levelBytes + values.length,
      compressed_page_size: levelBytes + compressed.length,
    };
    // Thrift's integers are signed.
    const crc =
      [...levels, compressed].reduce(
        (sum, bytes) => (bytes.length > 0 ? crc32(bytes, sum) : sum),
        0,
      ) | 0;
    const head = thrift((writer) =>
      parquetWriter.loaded.writePageHeader(writer, { ...header, ...sizes, crc }),
    );
    // The file holds what it is given for a while. A copy lets the parts' larger buffers go.
    this.#file.write(Buffer.concat([head, ...levels, compressed]));
    return head.length + sizes.uncompressed_page_size;
  }
}

function storedValuesOf({ path, type, values }: Leaf): StoredValues | undefined {
  try {
    return values && leafType(type).convert(values, false);
  } catch (error) {
    throw error instanceof Misfit ? misfit(placeOf(path), error.value, type) : error;
  }
}

/**
 * Spark refuses a variant whose annotation states no version, and the library writes none. The
 * schema comes first in a footer, so the first matches are the annotations themselves.
 */
function withVariantVersions(footer: Uint8Array, schema: readonly SchemaElement[]): Uint8Array {
  let bytes = asBuffer(footer);
  for (const { logical_type: logical } of schema) {
    if (logical?.type !== 'VARIANT') continue;
    const at = bytes.indexOf(BARE_VARIANT) + BARE_VARIANT.length - 1;
    bytes = Buffer.concat([bytes.subarray(0, at), VERSION_1, bytes.subarray(at)]);
  }
  bytes.writeUInt32LE(bytes.length - LENGTH_BYTES, bytes.length - LENGTH_BYTES);
  return bytes;
}

function thrift(write: (writer: Writer) => void): Uint8Array {
  const writer = new parquetWriter.loaded.ByteWriter();
  write(writer);
  return writer.getBytes();
}
