import type { ShuffleObject } from '../plan/task.ts';
import type { StoredPayload } from '../store/payload.ts';

/** Where one reducer's records are, in map order, without the empty blocks. */
export function blocksFor(
  reducer: number,
  mapOutputs: readonly (readonly ShuffleObject[])[],
): StoredPayload[] {
  const blocks: StoredPayload[] = [];
  for (const objects of mapOutputs) {
    for (const { key, firstReducer, ends } of objects) {
      const start = ends[reducer - firstReducer - 1] ?? 0;
      const end = ends[reducer - firstReducer] ?? 0;
      if (start < end) blocks.push({ key, start, end });
    }
  }
  return blocks;
}
