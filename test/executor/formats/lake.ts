// The tables and Avro files that real writers made, with the rows that their own readers gave.
// The scripts in fixtures/tables write them under /data/warehouse, so every copy here has moved.
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import { extract } from 'tar-stream';
import { fixture, folderWith } from '../../support/files.ts';

const files = new Map();
/** Each has the `method` and the `options` that should read `path` as its `rows`. */
export const ANSWERS = [];

for (const writer of ['python', 'spark']) {
  const packed = createReadStream(fixture(`tables/${writer}.tar.gz`));
  for await (const entry of packed.pipe(createGunzip()).pipe(extract())) {
    const bytes = await buffer(entry);
    if (entry.header.type === 'file') files.set(`${writer}/${entry.header.name}`, bytes);
  }
  for (const answer of JSON.parse(files.get(`${writer}/answers.json`))) {
    ANSWERS.push({ ...answer, path: `${writer}/${answer.path}` });
  }
}

export const bytesOf = (path) => files.get(path);

/** The files in a folder, such as `spark/delta/vectors`, by their paths within it. */
export function filesOf(folder) {
  const inside = [...files].filter(([path]) => path.startsWith(`${folder}/`));
  return Object.fromEntries(inside.map(([path, bytes]) => [path.slice(folder.length + 1), bytes]));
}

/** A copy of a table on disk. `change` may replace a file's bytes, or give `null` to leave it out. */
export function copyOf(folder, change = (_, bytes) => bytes) {
  const changed = Object.entries(filesOf(folder)).map(([name, bytes]) => [
    name,
    change(name, bytes),
  ]);
  return folderWith(Object.fromEntries(changed.filter(([, bytes]) => bytes !== null)));
}

/** The rows of a table as it is now. */
export const latestRows = (path, options?) =>
  revived(ANSWERS.find((one) => one.path === path && isEmpty(one.options)).rows, options);

/** Recorded rows, as these options should give them. */
export function revived(rows, { decimals } = {}) {
  const revivers = {
    $date: (time) => new Date(time),
    $time: (text) => Date.parse(`1970-01-01T${text.slice(0, 12)}Z`) + text.slice(12) / 1000,
    $decimal: decimals === 'string' ? String : Number,
    $number: Number,
    $bytes: (hex) => Buffer.from(hex, 'hex'),
    $map: (entries) => new Map(entries),
  };
  return JSON.parse(JSON.stringify(rows), (_, value) => {
    const [tag] = Object.keys(value ?? {});
    return revivers[tag]?.(value[tag]) ?? value;
  });
}

/** Tables promise no order, so rows are compared in that of their JSON. */
export function sorted(rows) {
  const keyOf = (row) =>
    JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? `${value}` : value));
  const keyed = rows.map((row) => [keyOf(row), row]);
  return keyed.sort(([a], [b]) => (a < b ? -1 : +(a > b))).map(([, row]) => row);
}

const isEmpty = (options) => Object.keys(options).length === 0;
