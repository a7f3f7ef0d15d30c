/** Past this length, the call into V8's runtime no longer weighs much. */
const MAX_TEXT_LENGTH = 4096;

/**
 * Gives this thread a `String.prototype.split` with the same results, sooner. V8's own leaves compiled
 * code for each call, which takes over half of the time of a job that parses delimited text.
 */
export function installFastSplit(): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is applied to a receiver below.
  const builtIn = String.prototype.split;
  const methods = {
    split(this: unknown, separator: unknown, limit: unknown): unknown {
      const isPlain =
        typeof this === 'string' &&
        this.length <= MAX_TEXT_LENGTH &&
        typeof separator === 'string' &&
        separator !== '' &&
        limit === undefined;
      return isPlain ? cut(this, separator) : Reflect.apply(builtIn, this, [separator, limit]);
    },
  };
  Object.assign(String.prototype, methods);
}

function cut(text: string, separator: string): string[] {
  const pieces: string[] = [];
  let start = 0;
  for (let end; (end = text.indexOf(separator, start)) >= 0; start = end + separator.length) {
    pieces.push(text.slice(start, end));
  }
  pieces.push(text.slice(start));
  return pieces;
}
