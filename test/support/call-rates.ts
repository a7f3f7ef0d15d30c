/** The most calls in any two seconds. */
export function busiestWindow(calls) {
  const times = calls.map(({ time }) => time).sort((a, b) => a - b);
  let most = 0;
  for (let first = 0, last = 0; last < times.length; last++) {
    while (times[last] - times[first] >= 2000) first++;
    most = Math.max(most, last - first + 1);
  }
  return most;
}

/** Calls a second, from the first of these to the last. */
export const rateOf = (calls) => (1000 * (calls.length - 1)) / (calls.at(-1).time - calls[0].time);
