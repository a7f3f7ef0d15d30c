// Dates are read by fixed rules, in UTC unless they name a zone, so every machine reads them alike.

/** Returns `undefined` if the text is not a date of that form. */
export type DateParser = (text: string) => Date | undefined;

const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const ZONE = String.raw`(?<zone>Z|UTC|[+-]\d\d(?::?\d\d)?)`;

/** The letters of Java's and Spark's patterns. */
const TOKENS: Readonly<Record<string, string>> = {
  yyyy: String.raw`(?<year>\d{4})`,
  MMMM: `(?<monthName>${MONTHS.join('|')})`,
  MMM: `(?<monthName>${MONTHS.map((name) => name.slice(0, 3)).join('|')})`,
  MM: String.raw`(?<month>\d\d)`,
  M: String.raw`(?<month>\d\d?)`,
  dd: String.raw`(?<day>\d\d)`,
  d: String.raw`(?<day>\d\d?)`,
  HH: String.raw`(?<hour>\d\d)`,
  H: String.raw`(?<hour>\d\d?)`,
  hh: '(?<hour>0[1-9]|1[0-2])',
  h: '(?<hour>0?[1-9]|1[0-2])',
  mm: String.raw`(?<minute>\d\d)`,
  ss: String.raw`(?<second>\d\d)`,
  SSS: String.raw`(?<fraction>\d+)`,
  a: '(?<half>am|pm)',
  X: ZONE,
  XXX: ZONE,
};

const { yyyy, MM, dd, HH, mm, ss, SSS } = TOKENS;
const ISO_8601 = `${yyyy}-${MM}-${dd}(?:[T ]${HH}:${mm}(?::${ss}(?:[.,]${SSS})?)? ?${ZONE}?)?`;

export function isDateFormat(format: unknown): boolean {
  if (typeof format !== 'string') return false;
  const letters = format.replace(/'[^']*'/g, '');
  const isComplete = ['y', 'M', 'd'].every((letter) => letters.includes(letter));
  try {
    return isComplete && letters.includes('h') === letters.includes('a') && !!dateParser(format);
  } catch {
    return false;
  }
}

export function dateParser(format?: string): DateParser {
  const pattern = new RegExp(`^${format === undefined ? ISO_8601 : patternOf(format)}$`, 'i');
  return (text) => {
    const parts = pattern.exec(text)?.groups;
    return parts && dateFrom(parts);
  };
}

function patternOf(format: string): string {
  return format.replace(
    /'([^']*)'|([a-zA-Z])\2*|[^]/g,
    (token, quoted?: string, letter?: string) => {
      if (letter === undefined) return (quoted ?? token).replace(/\W/g, '\\$&');
      if (Object.hasOwn(TOKENS, token)) return TOKENS[token]!;
      throw new SyntaxError(`${token} means nothing in a date format`);
    },
  );
}

function dateFrom(parts: Partial<Record<string, string>>): Date | undefined {
  const { year, monthName, day, hour = 0, minute = 0, second = 0, fraction = '', half } = parts;
  const month = monthName
    ? MONTHS.findIndex((name) => name.startsWith(monthName.toLowerCase()))
    : Number(parts.month) - 1;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const date = new Date(0);
  date.setUTCFullYear(Number(year), month, Number(day));
  const exists = date.getUTCMonth() === month && hours < 24 && +minute < 60 && +second < 60;
  if (!exists) return undefined;
  const milliseconds = Number(fraction.padEnd(3, '0').slice(0, 3));
  date.setUTCHours(hours, +minute - minutesAhead(parts.zone), +second, milliseconds);
  return date;
}

function minutesAhead(zone = 'Z'): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes));
}
