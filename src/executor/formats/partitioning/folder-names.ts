// Which `key=value` folder a record belongs in, and what is left of it to write there.
import { isFlatNamespace, type Address } from '../../../base/store/storage.ts';
import { RecordError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import { partitionName } from '../../../data/files/partition-names.ts';
import type { ClassTable } from '../../../data/records/class-table.ts';
import { encodeRecords } from '../../../data/records/codec.ts';
import { isStruct } from '../shapes.ts';

export interface Folder {
  /** Relative to the output folder. */
  readonly name: string;
  /** Counts from 0, in the order in which the folders' first records came. */
  readonly number: number;
}

/** The folders found so far under one name, by the values that lead to them. */
interface Branch extends Folder {
  readonly byValue: Map<unknown, Branch>;
  readonly byTime: Map<unknown, Branch>;
}

/** Disks and HDFS limit each name. */
const MAX_NAME_BYTES = 255;
/** S3 limits a whole key, and macOS a whole path, to 1,024 bytes. The file's name needs the rest. */
const MAX_PATH_BYTES = 930;

export class FolderNames {
  readonly all: Folder[] = [];
  readonly #output: Address;
  readonly #fields: readonly string[];
  readonly #classes: ClassTable;
  readonly #root: Branch = { name: '', number: -1, byValue: new Map(), byTime: new Map() };
  /** Different values may have the same text, such as `1` and `'1'`. */
  readonly #byName = new Map<string, Branch>();
  readonly #checkedPrototypes = new Set<unknown>([Object.prototype, null]);
  #hasWarned = false;

  constructor(output: Address, fields: readonly string[], classes: ClassTable) {
    this.#output = output;
    this.#fields = fields;
    this.#classes = classes;
  }

  of(record: unknown): Folder {
    if (!isStruct(record)) {
      throw new RecordError(
        `The record ${show(record)} has no fields to partition by. Map it to an object.`,
      );
    }
    let branch = this.#root;
    for (let level = 0; level < this.#fields.length; level++) {
      const value = record[this.#fields[level]!];
      const isDate = value instanceof Date;
      const children = isDate ? branch.byTime : branch.byValue;
      const key = isDate ? value.getTime() : value;
      let child = children.get(key);
      if (!child) children.set(key, (child = this.#branch(branch, level, value)));
      branch = child;
    }
    return branch;
  }

  /** A copy of the record, without the fields that its folder's name holds. */
  restOf(record: Record<string, unknown>): Record<string, unknown> {
    const prototype = Object.getPrototypeOf(record) as object | null;
    if (!this.#checkedPrototypes.has(prototype)) {
      // The copy would lack any private fields, and the engine's codec refuses classes with those.
      encodeRecords([record], this.#classes);
      this.#checkedPrototypes.add(prototype);
    }
    const rest: Record<string, unknown> = {};
    for (const name of Object.keys(record)) {
      if (this.#fields.includes(name)) continue;
      if (name !== '__proto__') rest[name] = record[name];
      else Object.defineProperty(rest, name, { value: record[name], enumerable: true });
    }
    // It keeps its class, whose `toJSON` may decide what is written.
    return prototype === Object.prototype
      ? rest
      : (Object.setPrototypeOf(rest, prototype) as never);
  }

  #branch(parent: Branch, level: number, value: unknown): Branch {
    const field = this.#fields[level]!;
    const own = partitionName(field, value);
    if (value === '' && !this.#hasWarned) {
      this.#hasWarned = true;
      console.warn(
        `flashover: record.${field} is an empty string. As in Hive and Spark, it is saved in the ` +
          'folder for null, and will be read back as null.',
      );
    }
    const name = level === 0 ? own : `${parent.name}/${own}`;
    let branch = this.#byName.get(name);
    if (branch) return branch;
    this.#checkLength(own, name, `record.${field} is ${show(value)}`);
    branch = { name, number: this.all.length, byValue: new Map(), byTime: new Map() };
    this.#byName.set(name, branch);
    if (level === this.#fields.length - 1) this.all.push(branch);
    return branch;
  }

  /** Such a name would fail only when its files are moved, after the old ones have gone. */
  #checkLength(own: string, name: string, subject: string): void {
    const isNameLong = !isFlatNamespace(this.#output) && Buffer.byteLength(own) > MAX_NAME_BYTES;
    if (!isNameLong && Buffer.byteLength(`${this.#output}/${name}`) <= MAX_PATH_BYTES) return;
    const limit = isNameLong
      ? `name longer than ${MAX_NAME_BYTES}`
      : `path longer than ${MAX_PATH_BYTES}`;
    throw new RecordError(
      `${subject}, which would make its folder's ${limit} bytes. Shorten it with map, or ` +
        'partition by another field.',
    );
  }
}
