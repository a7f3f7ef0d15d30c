import { install } from '@sinonjs/fake-timers';
import type { Backend } from '../../src/backends/backend.ts';
import type { Cost } from '../../src/plan/metrics.ts';
import { SparkContext } from '../../src/rdd/spark-context.ts';
import { Driver } from '../../src/scheduler/driver.ts';
import { Storage } from '../../src/store/storage.ts';
import { indices } from '../../src/support/collections.ts';
import { ModelledLambda, OUTPUT_FOLDER } from './invoker.ts';
import type { Program, Speeds } from './speeds.ts';
import { ModelledStore } from './store.ts';

const APP_ID = 'app-model';
const STEP_MS = 50;

export interface Modelled {
  readonly seconds: number;
  /** When the last task ended. The rest is the publishing of files. */
  readonly taskSeconds: number;
  readonly cost: Cost;
  readonly driverHeapMb: number;
}

/** Runs a program through the real planner and scheduler, on a virtual clock. */
export async function runModelled(
  program: Program,
  speeds: Speeds,
  input: { bytes: number; files: number },
): Promise<Modelled> {
  const [data, scratch] = [new ModelledStore(), new ModelledStore()];
  for (const i of indices(input.files))
    data.pretend(`input/${i}`, Math.round(input.bytes / input.files));
  const storage = new Storage(scratch, { s3: () => data });
  const driver = new Driver({ storage, invoker: new ModelledLambda(speeds, data) });
  const backend: Backend = {
    defaultParallelism: 8,
    upload: (key, bytes) => scratch.put(key, bytes),
    download: (key) => scratch.get(key),
    ask: (request, options) => driver.handle(APP_ID, request, options),
    stop: () => Promise.resolve(),
  };

  const clock = install({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date'],
  });
  const sc = new SparkContext({}, { id: APP_ID, backend });
  let taskSeconds = 0;
  let heap = 0;
  sc.addSparkListener(({ type, time }) => {
    if (type !== 'stage-ended') return;
    taskSeconds = time / 1000;
    heap = Math.max(heap, process.memoryUsage().heapUsed);
  });
  let isRunning = true;
  const run = program(sc, ['s3://data/input', `s3://data/${OUTPUT_FOLDER}`]);
  void Promise.allSettled([run]).then(() => (isRunning = false));
  try {
    while (isRunning) await clock.tickAsync(STEP_MS);
    await run;
    return { seconds: clock.now / 1000, taskSeconds, cost: sc.cost, driverHeapMb: heap / 2 ** 20 };
  } finally {
    clock.uninstall();
  }
}
