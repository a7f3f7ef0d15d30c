import { expect } from 'vitest';

/** The error of an action that must fail. */
export const failure = (action) =>
  action.then(
    () => expect.unreachable('The action should have failed.'),
    (error) => error,
  );

/** A user's function that throws on one record. */
export function check(n) {
  if (n === 7) throw new Error('No.');
  return n;
}
