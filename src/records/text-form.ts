import { toJson } from '../support/json.ts';

/** A record as a line of text. An array looks like Scala's tuple, `(a,1)`; an object is JSON. */
export function textOf(record: unknown): string {
  if (typeof record === 'string') return record;
  if (typeof record !== 'object' || record === null) return String(record);
  if (Array.isArray(record)) return `(${record.map(textOf).join()})`;
  if (record instanceof Date) return record.toISOString();
  const { toString } = record as { toString?: unknown };
  const hasOwnForm = typeof toString === 'function' && toString !== Object.prototype.toString;
  return hasOwnForm ? String(toString.call(record)) : toJson(record);
}
