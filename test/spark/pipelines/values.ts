// Functions of any record. java/Values.java has the same ones.

const MODULUS = 9973;
const TYPES = ['null', 'boolean', 'number', 'string', 'object'];

const fold = (numbers, start) => numbers.reduce((hash, n) => (hash * 31 + n) % MODULUS, start);

/** A small whole number that depends on every part of the value. */
export function digest(value) {
  if (value === null || value === undefined) return 1;
  if (typeof value === 'boolean') return value ? 2 : 3;
  if (typeof value === 'number') return ((Math.floor(value * 8) % MODULUS) + MODULUS) % MODULUS;
  if (Array.isArray(value)) return fold(value.map(digest), 5);
  return fold(
    value.split('').map((unit) => unit.charCodeAt(0)),
    7,
  );
}

/** Orders values of all types, and agrees with the natural order where there is one. */
export function compare(a, b) {
  const rank = (value) => TYPES.indexOf(value === null ? 'null' : typeof value);
  if (rank(a) !== rank(b)) return rank(a) - rank(b);
  if (!Array.isArray(a)) return a < b ? -1 : a > b ? 1 : 0;
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const order = compare(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

export const reversed = (a, b) => compare(b, a);
export const sorted = (values) => [...values].sort(compare);
export const keyFor = (record, keys) => keys[digest(record) % keys.length];
export const add = (a, b) => a + b;

/** None, one or two records. */
export const copies = (record) => Array(digest(record) % 3).fill(record);
