const MAX_REMEMBERED = 2000;

const remembered = new Map<string, unknown>();

/**
 * The value of a JavaScript expression, in the global scope. The same text gives the same value
 * again, so a generated function keeps what V8 has learnt about it from one task to the next.
 */
export function evaluate<T>(expression: string): T {
  return evaluateAs(expression, () => expression);
}

/** As `evaluate`, where a short name can stand for the text and spare the time to write it. */
export function evaluateAs<T>(name: string, expression: () => string): T {
  if (!remembered.has(name)) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(name, (0, eval)(expression()));
  }
  return remembered.get(name) as T;
}
