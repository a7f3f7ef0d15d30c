import { SparkContext } from 'flashover';
import { driverFunction } from '../../src/hosts/lambda/driver/driver-function.ts';
import { InDriverBackend } from '../../src/hosts/lambda/driver/in-driver-backend.ts';
import { resumeProgram } from '../../src/hosts/lambda/driver/replay/resume-program.ts';
import { JobRegistry } from '../../src/backends/aws/jobs/job-registry.ts';
import { Storage } from '../../src/base/store/storage.ts';
import { unlessAborted } from '../../src/base/support/abort.ts';
import { remote } from './bucket.ts';
import { never, sleep } from './clock.ts';
import { lambdaClient } from './task-lambda.ts';

const STACK = { engine: 'simulated', variables: {} };
const READS = new Set(['get', 'stat', 'list', 'read']);

/** One invocation of the real driver function. Once it is dead, no request of its own gets out. */
export class DriverLambda {
  isAlive = true;
  #world;
  #event;
  #stalledUntil = 0;
  #kill;

  constructor(world, event) {
    this.#world = world;
    this.#event = event;
  }

  async run() {
    const { driverLifeMs } = this.#world;
    const end = Date.now() + driverLifeMs;
    const death = new Promise((_, reject) => (this.#kill = reject));
    const timeout = setTimeout(() => this.#die(), driverLifeMs);
    const deadline = { getRemainingTimeInMillis: () => end - Date.now() };
    try {
      await Promise.race([this.#handler()(this.#event, deadline), death]);
    } finally {
      this.isAlive = false;
      clearTimeout(timeout);
    }
  }

  get hasTheJob() {
    return this.#world.holders.get(this.#event.jobId) === this;
  }

  /** Waits until an answer can reach this driver. */
  async hears() {
    if (Date.now() < this.#stalledUntil) await sleep(this.#stalledUntil - Date.now());
    if (!this.isAlive) await never();
  }

  #handler() {
    const world = this.#world;
    const store = remote(world.scratch, (...request) => this.#send(false, ...request));
    const files = remote(world.files, (...request) => this.#send(true, ...request));
    const locate = (address) =>
      address.startsWith('s3:') ? [files, address.slice('s3://files/'.length)] : [store, address];
    async function copy(from, to) {
      const [[source, sourceKey], [target, targetKey]] = [locate(from), locate(to)];
      await target.put(targetKey, await source.get(sourceKey));
    }
    const connect = (appId, driverDeadline) =>
      new InDriverBackend({
        appId,
        storage: new Storage(store, { s3: () => files }),
        tasks: {
          functionName: 'task',
          store,
          maxConcurrency: 500,
          driverDeadline,
          client: lambdaClient(world, this),
        },
        billing: { taskMemoryMb: 1769 },
        copy,
      });
    return driverFunction({
      store,
      registry: new JobRegistry(store),
      drivers: {
        start: (id, work) => this.#send(false, 'invoke', '', () => world.start(id, work)),
      },
      handle: (appId, request, options, driverDeadline) =>
        connect(appId, driverDeadline).ask(request, options),
      runProgram: (order, session) =>
        resumeProgram(
          { order, session, backend: connect(order.appId, session), stack: STACK },
          (backend, options) => host(world, order.appId, backend, options),
        ),
    });
  }

  async #send(isSaving, name, key, act) {
    const { faults, dice } = this.#world;
    const strikes = (kind) => faults.strikes(kind, this.#event.jobId);
    const when = isSaving ? ' while saving' : '';
    if (this.isAlive && strikes(`driver dies${when}`)) this.#die();
    if (faults.strikes('no driver comes any more')) this.#world.doomed.add(this.#event.jobId);
    if (this.isAlive && this.#world.doomed.has(this.#event.jobId)) this.#die();
    if (!this.isAlive) return never();
    if (strikes(`driver stalls${when}`))
      this.#stalledUntil = Date.now() + dice.between(10_000, 50_000);
    const ownMs = strikes('request is slowed down')
      ? dice.between(1000, 8000)
      : dice.between(5, 60);
    await sleep(Math.max(ownMs, faults.storeDelayMs(this.#event.jobId)));
    try {
      // As a delete whose 200 lists a key's error, or a rename that answers `false`.
      if (isSaving && !READS.has(name) && faults.strikes('save is refused'))
        throw new Error('The store has refused.');
      if (key.startsWith('jobs/') && strikes('bookkeeping request fails')) {
        if (dice.next() < 0.5) this.#land(isSaving, name, key, act);
        throw new Error('The request has timed out.');
      }
      const answer = this.#land(isSaving, name, key, act);
      return name === 'swap' && faults.strikes('conditional write collides with itself')
        ? false
        : answer;
    } finally {
      await this.hears();
    }
  }

  /** Notes who has the job, as S3 sees it, and any change that someone else makes. */
  #land(isSaving, name, key, act) {
    const { holders, breaches, scratch, faults } = this.#world;
    const { jobId } = this.#event;
    const before = name === 'swap' && scratch.read(key).value;
    const answer = act();
    const after = name === 'swap' && answer && scratch.read(key).value;
    if (after && after.terms.length > before.terms.length) holders.set(jobId, this);
    if (after && after.advance.time > before.advance?.time) faults.noteProgress(jobId);
    // The second half of a move removes only what the first has published.
    const changesOutput = isSaving && !READS.has(name) && !key.includes('_temporary/');
    if ((after || changesOutput) && !this.hasTheJob) {
      breaches.push(`A driver without the lease did ${name} ${key}`);
    }
    return answer;
  }

  #die() {
    this.isAlive = false;
    this.#world.deaths++;
    this.#kill(new Error('The driver has died.'));
  }
}

/** Does for the program what `ProgramHost` does, without a thread, which no virtual clock reaches. */
async function host({ program, settings }, id, backend, { signal, onPrint, onEvent }) {
  const calls = [];
  function served(call) {
    if (signal.aborted) return never();
    calls.push(call());
    return calls.at(-1).finally(() => signal.aborted && never());
  }
  const line = {
    defaultParallelism: backend.defaultParallelism,
    ask: (request) => served(() => backend.ask(request, { signal, onPrint, onEvent })),
  };
  const sc = new SparkContext(settings, { id, backend: line });
  const running = program(sc, (text) => onPrint({ stream: 'stdout', text }));
  try {
    return JSON.stringify(await unlessAborted(signal, running));
  } finally {
    await Promise.allSettled(calls);
  }
}
