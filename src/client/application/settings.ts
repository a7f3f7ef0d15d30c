import { demand, flag, knownOptions, wholeNumber } from '../../base/support/arguments.ts';
import { UsageError } from '../../base/support/errors.ts';
import type { SparkOptions } from '../../protocol/options.ts';

export type Settings = SparkOptions &
  Required<Pick<SparkOptions, 'master' | 'appName' | 'maxTaskAttempts'>>;

const text = (name: string, value: unknown): void =>
  demand(typeof value === 'string', name, 'a string', value);
const atLeast = (least: number) => (name: string, value: unknown) =>
  void wholeNumber(name, value, least);
const aboveZero = (name: string, value: unknown): void =>
  demand(Number.isFinite(value) && (value as number) > 0, name, 'a number above 0', value);

function variables(name: string, value: unknown): void {
  demand(
    typeof value === 'object' && value !== null && !Array.isArray(value),
    name,
    'an object of strings',
    value,
  );
  for (const [key, text] of Object.entries(value)) {
    demand(/^[^=\0]+$/.test(key), `A name in ${name}`, 'a name with no "=" in it', key);
    // The value is left out of the message, since it may be a secret.
    if (typeof text !== 'string')
      throw new UsageError(
        `${name}.${key} must be a string, and is ${text === null ? 'null' : typeof text}.`,
      );
    if (key !== 'TZ') continue;
    throw new UsageError(
      `${name}.TZ would have no effect, since a worker cannot change its time zone. Name the zone ` +
        'where dates are formatted, as in the timeZone option of Intl.',
    );
  }
}

const CHECKS: Record<keyof SparkOptions, (name: string, value: unknown) => void> = {
  master: text,
  appName: text,
  defaultParallelism: atLeast(1),
  maxTaskAttempts: atLeast(1),
  maxConcurrency: atLeast(1),
  maxCostUsd: aboveZero,
  maxResultMb: aboveZero,
  speculation: flag,
  progress: flag,
  showRecords: flag,
  optimize: flag,
  env: variables,
  taskMemoryMb: atLeast(32),
  webHdfsUrl: text,
};

export const OPTION_NAMES = Object.keys(CHECKS) as (keyof SparkOptions)[];

export function isTextOption(name: keyof SparkOptions): boolean {
  return CHECKS[name] === text;
}

export function settingsFrom(options: SparkOptions): Settings {
  knownOptions('SparkContext', options, OPTION_NAMES);
  for (const name of OPTION_NAMES) {
    if (options[name] !== undefined) CHECKS[name](name, options[name]);
  }
  return {
    ...options,
    master: options.master ?? (process.env.FLASHOVER_MASTER || 'local[*]'),
    ...(options.env && { env: { ...options.env } }),
    appName: options.appName ?? 'flashover',
    maxTaskAttempts: options.maxTaskAttempts ?? 4,
    maxResultMb: options.maxResultMb ?? 512,
  };
}
