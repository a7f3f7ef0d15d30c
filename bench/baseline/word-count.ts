// Word count as a careful programmer would write it for one thread, with no engine.
import { createReadStream } from 'node:fs';

const CHUNK_BYTES = 2 ** 20;
const SPACE = 32;
const TAB = 9;
const CARRIAGE_RETURN = 13;

// A counter that is changed in place takes one look-up a word, where a number would take two.
const counters = new Map<string, { count: number }>();

function tally(word: string): void {
  const counter = counters.get(word);
  if (counter) counter.count++;
  // A copy, since a slice would keep its whole chunk alive.
  else counters.set(Buffer.from(word).toString(), { count: 1 });
}

/** Counts the words that end in the text, and gives what is left after them. */
function tallyWords(text: string): string {
  let start = 0;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit > SPACE || (unit !== SPACE && (unit < TAB || unit > CARRIAGE_RETURN))) continue;
    if (i > start) tally(text.slice(start, i));
    start = i + 1;
  }
  return text.slice(start);
}

export async function topWords(path: string): Promise<[string, number][]> {
  const chunks = createReadStream(path, { encoding: 'utf8', highWaterMark: CHUNK_BYTES });
  let rest = '';
  for await (const chunk of chunks as AsyncIterable<string>) rest = tallyWords(rest + chunk);
  if (rest !== '') tally(rest);
  return Array.from(counters, ([word, { count }]): [string, number] => [word, count])
    .sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1))
    .slice(0, 20);
}
