import { toJson } from '../support/json.ts';

/** A record as a line of text: a primitive as it prints, and anything else as JSON. */
export function textOf(record: unknown): string {
  const isPrimitive = typeof record !== 'object';
  return isPrimitive ? String(record as string) : toJson(record);
}
