import { createWriteStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { cachedFolder } from '../../localstack/cache.ts';
import * as generators from './generators.ts';
import { Random } from './random.ts';

export type InputName = keyof typeof generators;

const SEED = 2012;
const CHUNK_LENGTH = 2 ** 16;
const SOURCES = ['files.ts', 'generators.ts', 'random.ts'];

/** The path of an input of about this size. It is written once for each version of this folder. */
export async function inputFile(name: InputName, bytes: number): Promise<string> {
  const code = await Promise.all(SOURCES.map((file) => readFile(join(import.meta.dirname, file))));
  const file = `${name}.txt`;
  const folder = await cachedFolder(`bench/${name}-${bytes}`, code.join(), (unfinished) => {
    console.error(`Generating ${bytes / 1e6} MB of ${name}…`);
    return pipeline(chunks(name, bytes), createWriteStream(join(unfinished, file)));
  });
  return join(folder, file);
}

function* chunks(name: InputName, bytes: number): Iterable<string> {
  const lineAt = generators[name](new Random(SEED), bytes);
  for (let index = 0, left = bytes; left > 0;) {
    let chunk = '';
    while (chunk.length < Math.min(CHUNK_LENGTH, left)) chunk += `${lineAt(index++)}\n`;
    left -= Buffer.byteLength(chunk);
    yield chunk;
  }
}
