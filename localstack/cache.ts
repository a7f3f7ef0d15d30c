import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

const UNFINISHED = 'unfinished-';
const ABANDONED_AFTER_MS = 60 * 60_000;

/**
 * The folder that `fill` made for this `key`, now or on an earlier run. It is filled under another
 * name and then renamed, so neither an interrupted run nor a concurrent one can leave half of it.
 */
export async function cachedFolder(
  name: string,
  key: string,
  fill: (folder: string) => Promise<unknown>,
): Promise<string> {
  const home = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  const hash = createHash('sha256').update(key).digest('hex').slice(0, 16);
  const folder = join(home, 'flashover', `${name}-${hash}`);
  const cache = dirname(folder);
  if (existsSync(folder)) return folder;

  await mkdir(cache, { recursive: true });
  await removeAbandoned(cache);
  const unfinished = await mkdtemp(join(cache, UNFINISHED));
  try {
    await fill(unfinished);
    await rename(unfinished, folder);
  } catch (error) {
    await rm(unfinished, { recursive: true, force: true });
    const madeByAnotherRun = existsSync(folder);
    if (!madeByAnotherRun) throw error;
  }
  return folder;
}

async function removeAbandoned(cache: string): Promise<void> {
  for (const name of await readdir(cache)) {
    if (!name.startsWith(UNFINISHED)) continue;
    const folder = join(cache, name);
    const stats = await stat(folder).catch(() => undefined);
    if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) {
      await rm(folder, { recursive: true, force: true });
    }
  }
}
