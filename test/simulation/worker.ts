import { tmpdir } from 'node:os';
import { resourceLimits } from 'node:worker_threads';
import { unlessAborted } from '../../src/base/support/abort.ts';
import { LIBRARY_GLOBAL } from '../../src/closures/recipe.ts';
import { library } from '../../src/executor/task/library.ts';
import { realWork } from './clock.ts';

// A worker reads its heap's limit as it loads, and here it is on no thread that has one.
resourceLimits.maxOldGenerationSizeMb ??= 4096;
const { runTask } = await import('../../src/executor/task/run-task.ts');
const { WarmWorker } = await import('../../src/executor/task/warm-worker.ts');
Reflect.set(globalThis, Symbol.for(LIBRARY_GLOBAL), library);

/**
 * Runs the real task code on a cold worker, in no simulated time. A task that calls a service is the
 * exception: from its first call or note to the driver, it waits on the virtual clock, beside other tasks.
 */
export async function compute(request, { scratch, files, tasksMayMove, dice }, signal) {
  let joinClock;
  const hasJoinedClock = new Promise((resolve) => (joinClock = resolve));
  process.once('simulated call', joinClock);
  function call(name, address, argument) {
    // A real host would have ended the thread.
    if (request.callChannel) signal.throwIfAborted();
    const [, key] = /^s3:\/\/files\/(.*)/.exec(address) ?? [];
    return () => (key ? files[name](key, argument) : scratch[name](address, argument));
  }
  const store = {
    get: (address, options) => call('get', address, options),
    put(address, pieces) {
      const write = call('put', address, Buffer.concat(pieces));
      if (address.includes('/notes/')) {
        joinClock();
        setTimeout(write, dice.between(5, 40));
      } else write();
      return () => {};
    },
    move(from, to) {
      if (!tasksMayMove) throw new Error('Access Denied');
      call('put', to, call('get', from)())();
      return call('remove', from);
    },
  };
  const outcome = runTask(request, new WarmWorker(store, tmpdir()));
  const real = Promise.race([outcome, hasJoinedClock]);
  realWork.add(real);
  await real;
  realWork.delete(real);
  process.off('simulated call', joinClock);
  return request.callChannel ? unlessAborted(signal, outcome) : outcome;
}
