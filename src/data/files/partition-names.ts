// The names of the `key=value` folders that `partitionBy` makes, spelt as Hive and Spark spell them.
import { unescape } from 'node:querystring';
import { RecordError } from '../../base/support/errors.ts';
import { show } from '../../base/support/show.ts';

export const NULL_VALUE = '__HIVE_DEFAULT_PARTITION__';

/**
 * Stands for a field that the record lacks, in the names that tasks report. Those rows end up with
 * the nulls. But only the driver can tell whether every record lacks it, and so its name is wrong.
 */
export const ABSENT_VALUE = '';

/** Hive's list. With `/` and `\` on it, and a key before each value, no value can leave its folder. */
// eslint-disable-next-line no-control-regex -- Hive escapes the control characters.
const ESCAPED = /[\x00-\x1f"#%'*/:=?\\\x7f{[\]^]/g;
const LONE_SURROGATE = /\p{Surrogate}/u;
const MIDNIGHT = ' 00:00:00.000';

export function partitionName(key: string, value: unknown): string {
  return `${escaped(key)}=${valueText(key, value)}`;
}

/** Gives nothing for a name that is not that of a partition. */
export function parsePartitionName(name: string): { key: string; text: string } | undefined {
  const at = name.indexOf('=');
  if (at <= 0 || name.startsWith('.')) return undefined;
  return { key: unescape(name.slice(0, at)), text: unescape(name.slice(at + 1)) };
}

function valueText(key: string, value: unknown): string {
  if (value === undefined) return ABSENT_VALUE;
  // Spark cannot read a folder with an empty value, and so it too writes the empty string as null.
  if (value === null || value === '') return NULL_VALUE;
  const text = textOf(value);
  if (text === undefined || text === NULL_VALUE || LONE_SURROGATE.test(text)) {
    throw new RecordError(
      `record.${key} is ${show(value)}, which cannot name a folder. Map it to other text, a ` +
        'number, a boolean, a Date or null, or partition by another field.',
    );
  }
  // DuckDB would take this word for a null.
  return /^null$/i.test(text) ? percent(text) + text.slice(1) : escaped(text);
}

function textOf(value: unknown): string | undefined {
  switch (typeof value) {
    case 'string':
    case 'number':
    case 'bigint':
    case 'boolean':
      return String(value);
    default:
      return value instanceof Date && !Number.isNaN(value.getTime()) ? dateText(value) : undefined;
  }
}

/** As SQL writes a day or a time, in UTC. */
function dateText(date: Date): string {
  const text = date.toISOString().replace('T', ' ').slice(0, -1);
  return text.endsWith(MIDNIGHT) ? text.slice(0, -MIDNIGHT.length) : text.replace(/\.?0{0,3}$/, '');
}

function escaped(text: string): string {
  return text.replace(ESCAPED, percent);
}

function percent(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}
