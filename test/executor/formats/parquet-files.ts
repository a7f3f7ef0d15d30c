// Parquet files for tests: those that real tools wrote, and those that are made up on the spot.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetMetadata } from 'hyparquet';
import { ByteWriter, parquetWriteBuffer } from 'hyparquet-writer';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { fileWith, fixture, namesIn } from '../../support/files.ts';

/** `fixtures/parquet/write.py` makes these. It can fill another folder with larger ones. */
const FOLDER = process.env.PARQUET_FIXTURES ?? fixture('parquet');

export const TOOLS_FILES = namesIn(FOLDER).filter((name) => name.endsWith('.parquet'));
export const toolsFile = (name) => join(FOLDER, name);
export const unusualFile = (name) => join(FOLDER, 'unusual', `${name}.parquet`);

/** The rows that pyarrow reads from one of those files, as these options should give them. */
export function rowsOf(name, { bigint, decimals, dates } = {}) {
  const revivers = {
    $long: bigint ? BigInt : Number,
    $decimal: decimals === 'string' ? String : Number,
    $instant: (text) => (dates === 'string' ? text : new Date(text)),
    $number: Number,
    $bytes: (hex) => Buffer.from(hex, 'hex'),
    $map: (entries) => new Map(entries),
  };
  const revive = (_, value) => {
    const [tag] = Object.keys(value ?? {});
    return revivers[tag] ? revivers[tag](value[tag]) : value;
  };
  const lines = readFileSync(toolsFile(name.replace(/\..*/, '.jsonl')), 'utf8').match(/.+/g) ?? [];
  return lines.map((line) => JSON.parse(line, revive));
}

/** A file with one column, `v`, which stores these values as they are, whatever it calls them. */
export function columnFile(element, data, { encoding, ...options } = {}) {
  const schema = [
    { name: 'root', num_children: 1 },
    {
      name: 'v',
      repetition_type: 'REQUIRED',
      type: element.type,
      type_length: element.type_length,
    },
  ];
  const columnData = [{ name: 'v', data, encoding }];
  const bytes = Buffer.from(parquetWriteBuffer({ schema, columnData, ...options }));
  return fileWith(withFooter(bytes, (footer) => Object.assign(footer.schema[1], element)));
}

/** A copy of a file whose footer has been changed. */
export function withFooter(bytes, change) {
  const footer = parquetMetadata(new Uint8Array(bytes).buffer);
  change(footer);
  const writer = new ByteWriter();
  writer.appendBytes(bytes.subarray(0, -8 - bytes.readUInt32LE(bytes.length - 8)));
  writeMetadata(writer, footer);
  return Buffer.concat([new Uint8Array(writer.getBuffer()), Buffer.from('PAR1')]);
}
