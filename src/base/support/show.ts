import { inspect } from 'node:util';

let areValuesHidden = false;

/** For a task whose records are private: any value in one of our messages may be part of a record. */
export function hideValues(areHidden: boolean): void {
  areValuesHidden = areHidden;
}

/** A value as one short line, for an error message. */
export function show(value: unknown): string {
  return unlessHidden(showOpenly(value));
}

/** For text that may quote a record, such as a parser's message. */
export function unlessHidden(text: string): string {
  return areValuesHidden ? '(hidden by showRecords)' : text;
}

/** As `show`, even while values are hidden. */
export function showOpenly(value: unknown): string {
  const text = inspect(value, {
    depth: 2,
    breakLength: Infinity,
    compact: true,
    maxArrayLength: 8,
    maxStringLength: 80,
  });
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}
