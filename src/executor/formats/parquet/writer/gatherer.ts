import { RecordError } from '../../../../base/support/errors.ts';
import { show } from '../../../../base/support/show.ts';
import type { ClassTable } from '../../../../data/records/class-table.ts';
import { encodeRecords } from '../../../../data/records/codec.ts';
import { entryOf, isList, isMap, type Shape, type StructShape } from '../../shapes.ts';
import { leafType, type ColumnType, type RowType } from '../types/leaf-types.ts';
import type { RowGroupDraft } from './draft.ts';
import { isPacked, type Packed } from './packed-values.ts';
import { Structs } from './struct-values.ts';
import { misfit, TypedColumn } from './typed-column.ts';
import type { Column, Gathering } from './values.ts';

/** The size at which a row group is written, measured as records in memory. */
const ROW_GROUP_BYTES = 16 * 2 ** 20;

/** Checks records and gathers them into row groups. With no type, it finds one as it goes. */
export class Gatherer implements Gathering {
  bytes = 0;
  readonly infers: boolean;
  readonly #rows: Structs;
  readonly #classes: ClassTable;
  readonly #checkedPrototypes = new Set<unknown>();
  readonly #packed: ReadonlyMap<string, Packed>;

  /** `packed` names the places whose types cannot be found from their values. */
  constructor(type: RowType | undefined, classes: ClassTable, packed = new Map<string, Packed>()) {
    this.infers = type === undefined;
    this.#classes = classes;
    this.#packed = packed;
    this.#rows = new Structs(gatheredAs(type ?? {}) as StructShape, 'record', this);
  }

  /** Returns the row group that the record fills, if it fills one. */
  add(record: unknown): RowGroupDraft | undefined {
    if (this.#rows.add(record)) return this.bytes >= ROW_GROUP_BYTES ? this.take() : undefined;
    if (!this.infers) throw misfit('record', record, this.#rows.shape);
    throw new RecordError(
      `The record ${show(record)} cannot be a row. Map it to an object with a field for each column.`,
    );
  }

  /** Ends the row group, unless it is empty. */
  take(): RowGroupDraft | undefined {
    const { count: rowCount, shape } = this.#rows;
    this.bytes = 0;
    return rowCount > 0 ? { shape, rowCount, values: this.#rows.take() } : undefined;
  }

  /**
   * Columns that were found from an instance would silently lack its private fields. The engine's
   * codec refuses such classes, so the first instance of each is offered to it.
   */
  checkInstance(instance: object): void {
    const prototype: unknown = Object.getPrototypeOf(instance);
    if (!this.infers || this.#checkedPrototypes.has(prototype)) return;
    encodeRecords([instance], this.#classes);
    this.#checkedPrototypes.add(prototype);
  }

  newColumn(shape: Shape, place: string): Column {
    return new TypedColumn(this.#packed.get(place) ?? shape, place, this);
  }
}

/** The places in a type that are packed, as columns name them. */
export function packedPlaces(type: ColumnType, place = 'record'): [string, Packed][] {
  if (typeof type === 'string') return isPacked(type) ? [[place, type]] : [];
  if (isList(type)) return packedPlaces(type[0], `${place}[]`);
  if (isMap(type)) return packedPlaces(entryOf(type)[1], `${place}[]`);
  return Object.entries(type).flatMap(([name, part]) => packedPlaces(part, `${place}.${name}`));
}

function gatheredAs(type: ColumnType): Shape {
  if (typeof type === 'string') return type === 'null' ? type : leafType(type).gatheredAs;
  if (isList(type)) return [gatheredAs(type[0])];
  if (isMap(type)) return new Map([entryOf(type).map(gatheredAs) as [Shape, Shape]]);
  return Object.fromEntries(Object.entries(type).map(([name, part]) => [name, gatheredAs(part)]));
}
