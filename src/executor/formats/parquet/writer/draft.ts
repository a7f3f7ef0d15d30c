/*
 * A draft is a row group gathered into columns, but not yet encoded. Writing has two halves:
 *
 *   records ── Gatherer ──► drafts ── FileEncoder ──► bytes
 *
 * With a schema, both run in one task. Without one, a first job stores the drafts, each with the
 * shape that its records had, and a second encodes them with the shape that suits them all. A draft
 * serves any wider shape as it is: whole numbers are kept as doubles, a column that it lacks is all
 * null, and Parquet's levels are worked out only when it is encoded. That is also when its values
 * become decimals, days or whatever else the column stores (`types/conversions.ts`).
 */
import type { Shape } from '../../shapes.ts';

export interface RowGroupDraft {
  readonly shape: Shape;
  readonly rowCount: number;
  readonly values: StructDraft;
}

/** A column has a slot for each value of its struct, or each element of its list or map. */
export interface ColumnDraft {
  /** The slots that are null, in ascending order. */
  readonly nulls: Int32Array;
  /** What the other slots hold. */
  readonly values: ValuesDraft;
}

export type ValuesDraft =
  | { readonly kind: 'booleans'; readonly array: Uint8Array }
  | { readonly kind: 'numbers'; readonly array: Float64Array }
  | { readonly kind: 'bigints'; readonly array: BigInt64Array; readonly isUnsigned: boolean }
  | BinaryDraft
  | StructDraft
  | RepeatedDraft;

/** Strings or bytes. */
export interface BinaryDraft {
  readonly kind: 'binary';
  /** In Parquet's plain encoding: each has four bytes of length, and then its own. */
  readonly entries: Uint8Array;
  readonly entryCount: number;
  /** If the entries are a dictionary, the entry of each value. Otherwise they are the values. */
  readonly indexes: Uint16Array | undefined;
}

export interface StructDraft {
  readonly kind: 'struct';
  /** A field that has only nulls has no draft. */
  readonly fields: ReadonlyMap<string, ColumnDraft | undefined>;
}

export interface RepeatedDraft {
  readonly kind: 'repeated';
  readonly lengths: Int32Array;
  /** The elements of lists, or the keys and the values of maps. */
  readonly parts: readonly (ColumnDraft | undefined)[];
}

export const LENGTH_BYTES = 4;
