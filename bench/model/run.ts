import type { Cost } from '../../src/protocol/plan/metrics.ts';
import { Storage } from '../../src/base/store/storage.ts';
import { collectGarbage } from '../../src/base/support/collect-garbage.ts';
import { indices } from '../../src/base/support/collections.ts';
import { onVirtualClock } from './clock.ts';
import { contextOver } from './context.ts';
import { DATA_ROOT, ModelledLambda, OUTPUT_FOLDER } from './invoker.ts';
import type { Program } from './speeds.ts';
import { ModelledStore } from './store.ts';
import type { TaskModel } from './task-model.ts';

export interface Modelled {
  readonly seconds: number;
  /** How long each round of tasks took: sampling, mapping, merging, reducing and publishing. */
  readonly roundSeconds: readonly number[];
  readonly cost: Cost;
  readonly driverHeapMb: number;
}

export interface Setting {
  /** The program's first arguments, each a folder of equal files. Its last is a folder to write. */
  readonly inputs: readonly { folder: string; bytes: number; files: number }[];
  /** Whether an earlier job has left every function warm. */
  readonly warm?: boolean;
}

/** Runs a program through the real planner and scheduler, on a virtual clock. */
export function runModelled(
  program: Program,
  tasks: TaskModel,
  { inputs, warm = false }: Setting,
): Promise<Modelled> {
  const [data, scratch] = [new ModelledStore(), new ModelledStore()];
  for (const { folder, bytes, files } of inputs) {
    for (const i of indices(files)) data.pretend(`${folder}/${i}`, Math.round(bytes / files));
  }
  const args = [...inputs.map(({ folder }) => folder), OUTPUT_FOLDER].map((key) => DATA_ROOT + key);
  const storage = new Storage(scratch, { s3: () => data });

  return onVirtualClock(async () => {
    const sc = contextOver(scratch, storage, new ModelledLambda(tasks, data, { warm }));
    const ends: number[] = [];
    let heap = 0;
    sc.addSparkListener(({ type, time }) => {
      if (type !== 'stage-ended') return;
      ends.push(time / 1000);
      heap = Math.max(heap, liveHeapBytes());
    });
    await program(sc, args);
    return {
      seconds: Date.now() / 1000,
      roundSeconds: ends.map((end, i) => end - (ends[i - 1] ?? 0)).filter((seconds) => seconds > 0),
      cost: sc.cost,
      driverHeapMb: heap / 2 ** 20,
    };
  });
}

/** Without a collection first, the figure would be mostly garbage, of earlier runs too. */
function liveHeapBytes(): number {
  collectGarbage();
  return process.memoryUsage().heapUsed;
}
