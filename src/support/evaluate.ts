const MAX_REMEMBERED = 2000;

const remembered = new Map<string, unknown>();

/**
 * The value of a JavaScript expression, in the global scope. The same text gives the same value
 * again, so a generated function keeps what V8 has learnt about it from one task to the next.
 */
export function evaluate<T>(expression: string): T {
  if (!remembered.has(expression)) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(expression, (0, eval)(expression));
  }
  return remembered.get(expression) as T;
}
