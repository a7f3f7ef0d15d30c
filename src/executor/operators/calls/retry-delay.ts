// How long to wait before calling again for a record whose call has failed.

const FIRST_DELAY_MS = 200;
const MAX_DELAY_MS = 30_000;
/** A task could not outlast a longer wait on Lambda, so the call counts as failed. */
const MAX_RETRY_AFTER_MS = 600_000;
const MAX_CAUSES = 3;

type Fields = Partial<Record<string, unknown>>;

/** Jittered back-off, and never less than the error asks for. Gives nothing if that is too long. */
export function retryDelayMs(error: unknown, failures: number): number | undefined {
  const backOff = Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), MAX_DELAY_MS);
  const asked = retryAfterMs(error, MAX_CAUSES) ?? 0;
  if (asked > MAX_RETRY_AFTER_MS) return undefined;
  return Math.max(asked, backOff / 2) + Math.random() * backOff;
}

/** Looks wherever `fetch`, axios, got, the AWS SDK and their like put a response's headers. */
function retryAfterMs(error: unknown, causesLeft: number): number | undefined {
  const { retryAfterMs: ms, retryAfter, retryAfterSeconds, cause, ...rest } = fieldsOf(error);
  if (Number.isFinite(ms)) return ms as number;
  const headers = [
    rest.headers,
    rest.responseHeaders,
    ...[rest.response, rest.$response].map((one) => fieldsOf(one).headers),
  ];
  const given = [
    ...headers.map((one) => Number(headerIn(one, 'retry-after-ms')) || undefined),
    ...[retryAfter, retryAfterSeconds].map(inMs),
    ...headers.map((one) => inMs(headerIn(one, 'retry-after'))),
  ];
  return (
    given.find((one) => one !== undefined) ??
    (cause && causesLeft > 0 ? retryAfterMs(cause, causesLeft - 1) : undefined)
  );
}

const NAMES = [
  'retryAfterMs',
  'retryAfter',
  'retryAfterSeconds',
  'cause',
  'headers',
  'responseHeaders',
  'response',
  '$response',
];

/** Reads by name, since a `Response` has its headers in a getter, and an error hides its cause. */
function fieldsOf(value: unknown): Fields {
  return Object.fromEntries(NAMES.map((name) => [name, (Object(value) as Fields)[name]]));
}

function headerIn(headers: unknown, wanted: string): unknown {
  const fields = Object(headers) as Fields;
  if (typeof fields.get === 'function') return (headers as Headers).get(wanted);
  return Object.entries(fields).find(([name]) => name.toLowerCase() === wanted)?.[1];
}

/** The header holds seconds, or a date. */
function inMs(given: unknown): number | undefined {
  if (given instanceof Date) return given.getTime() - Date.now();
  if (typeof given !== 'number' && (typeof given !== 'string' || given.trim() === ''))
    return undefined;
  const ms = Number.isNaN(Number(given))
    ? Date.parse(String(given)) - Date.now()
    : 1000 * Number(given);
  return Number.isNaN(ms) ? undefined : ms;
}
