// The least and greatest value of a column chunk, by which readers skip it.
import { LENGTH_BYTES } from './draft.ts';

type Bound = boolean | number | bigint | Uint8Array;

export interface Bounds {
  readonly min_value?: Bound;
  readonly max_value?: Bound;
  readonly nan_count?: bigint;
}

/** More than the footer's writer keeps of a bound. It cuts them, and rounds a greatest one up. */
const KEPT_BYTES = 64;
/** Only a value that starts with such a byte may have no short value above it. */
const HIGHEST_LEAD_BYTE = 0xf4;

export function booleanBounds(values: Uint8Array): Bounds {
  return { min_value: !values.includes(0), max_value: values.includes(1) };
}

export function bigintBounds(values: BigInt64Array | readonly bigint[]): {
  min_value: bigint;
  max_value: bigint;
} {
  let [min, max] = [values[0]!, values[0]!];
  for (const value of values) {
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min_value: min, max_value: max };
}

/** Both bounds are NaN if any value is. */
export function numberBounds(values: Float64Array): { min_value: number; max_value: number } {
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    min = Math.min(min, values[i]!);
    max = Math.max(max, values[i]!);
  }
  return { min_value: min, max_value: max };
}

/**
 * Spark and DuckDB order NaN above every number, and would skip it by bounds that left it out, so a
 * chunk with a NaN has none. The format asks that a bound of zero cover both zeros.
 */
export function doubleBounds(values: Float64Array): Bounds {
  const { min_value: min, max_value: max } = numberBounds(values);
  if (Number.isNaN(min)) return { nan_count: BigInt(values.filter(Number.isNaN).length) };
  return { min_value: min === 0 ? -0 : min, max_value: max === 0 ? 0 : max, nan_count: 0n };
}

/** Of plain-encoded values, which are ordered by their bytes and not by UTF-16 units. */
export function binaryBounds(entries: Uint8Array): Bounds {
  const view = new DataView(entries.buffer, entries.byteOffset, entries.length);
  const compare = (a: number, b: number): number => {
    const aLength = view.getInt32(a, true);
    const bLength = view.getInt32(b, true);
    const end = LENGTH_BYTES + Math.min(aLength, bLength);
    for (let i = LENGTH_BYTES; i < end; i++) {
      if (entries[a + i] !== entries[b + i]) return entries[a + i]! - entries[b + i]!;
    }
    return aLength - bLength;
  };
  let min = 0;
  let max = 0;
  for (let at = 0; at < entries.length; at += LENGTH_BYTES + view.getInt32(at, true)) {
    if (compare(at, max) > 0) max = at;
    else if (compare(at, min) < 0) min = at;
  }
  // Copies are kept, since a view would hold the whole chunk until the file ends.
  const copy = (at: number, most: number): Uint8Array => {
    const start = at + LENGTH_BYTES;
    return entries.slice(start, start + Math.min(most, view.getInt32(at, true)));
  };
  const canRoundUp = (entries[max + LENGTH_BYTES] ?? 0) < HIGHEST_LEAD_BYTE;
  return {
    min_value: copy(min, KEPT_BYTES),
    max_value: copy(max, canRoundUp ? KEPT_BYTES : Infinity),
  };
}
