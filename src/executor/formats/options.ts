import { demand, knownOptions } from '../../base/support/arguments.ts';
import { show } from '../../base/support/show.ts';

/** What an option must be. */
export interface Rule {
  readonly description: string;
  readonly holds: (value: unknown) => boolean;
}

export function rule(description: string, holds: Rule['holds']): Rule {
  return { description, holds };
}

/** A rule for each option, so that none can be added without one. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

export const FLAG = rule('true or false', (value) => typeof value === 'boolean');

export const NAMES = rule(
  'a list of different names',
  (value) =>
    Array.isArray(value) &&
    value.every((name) => typeof name === 'string') &&
    new Set(value).size === value.length,
);

export function oneOf(...choices: readonly unknown[]): Rule {
  const shown = choices.map(show);
  return rule(`${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}`, (value) =>
    choices.includes(value),
  );
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object(value) === value && Object.getPrototypeOf(value) === Object.prototype;
}

/** A copy, so that a later change to the caller's object changes nothing. */
export function checkedOptions<Options extends object>(
  method: string,
  given: object,
  rules: Rules<Options>,
): Options {
  const options = knownOptions(method, given as Options, Object.keys(rules) as never[]);
  for (const [name, value] of Object.entries(options)) {
    const { description, holds } = rules[name as keyof Options];
    demand(value === undefined || holds(value), name, description, value);
  }
  const copyOf = (value: unknown): unknown =>
    Array.isArray(value) ? [...(value as unknown[])] : isPlainObject(value) ? { ...value } : value;
  return Object.fromEntries(
    Object.entries(options).map(([name, value]) => [name, copyOf(value)]),
  ) as Options;
}

/** The options that every file reader takes. */
export interface ReadOptions {
  /**
   * Also read the folders inside a folder.
   * @default false
   */
  readonly recursive?: boolean;
}

export const READ_RULES: Rules<ReadOptions> = { recursive: FLAG };
