import type { Backend } from '../../src/backends/backend.ts';
import { SparkContext } from '../../src/client/rdd/spark-context.ts';
import type { SparkOptions } from '../../src/protocol/options.ts';
import { Driver } from '../../src/scheduler/driver.ts';
import type { Invoker } from '../../src/scheduler/invoker.ts';
import type { ObjectStore } from '../../src/base/store/object-store.ts';
import type { Storage } from '../../src/base/store/storage.ts';

const APP_ID = 'app-model';

/** A context whose real driver has these ports. */
export function contextOver(
  scratch: ObjectStore,
  storage: Storage,
  invoker: Invoker,
  options: SparkOptions = {},
): SparkContext {
  const driver = new Driver({ storage, invoker });
  const backend: Backend = {
    defaultParallelism: 8,
    upload: (key, bytes) => scratch.put(key, bytes),
    download: (key) => scratch.get(key),
    ask: (request, options) => driver.handle(APP_ID, request, options),
    stop: () => Promise.resolve(),
  };
  return new SparkContext(options, { id: APP_ID, backend });
}
