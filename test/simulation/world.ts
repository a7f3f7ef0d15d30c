import { SparkContext } from 'flashover';
import { runRemoteJob } from '../../src/backends/aws/client/remote-job.ts';
import { readLog } from '../../src/backends/aws/jobs/job-log.ts';
import { JobRegistry } from '../../src/backends/aws/jobs/job-registry.ts';
import { backoffMs } from '../../src/backends/aws/wire/timing.ts';
import { APP_AREAS } from '../../src/base/store/layout.ts';
import { startSubmission } from '../../src/hosts/lambda/api/start-job.ts';
import { readRetry } from '../../src/hosts/lambda/api/succession.ts';
import { PROTOCOL_VERSION } from '../../src/protocol/plan/driver-protocol.ts';
import { Account } from './account.ts';
import { Bucket, remote } from './bucket.ts';
import { Dice, onVirtualClock, sleep } from './clock.ts';
import { DriverLambda } from './driver-lambda.ts';
import { FATAL_KINDS, Faults } from './faults.ts';

const APP_ID = 'app-simulated';
const SUBMISSION = { kind: 'program', order: { appId: APP_ID, program: {}, options: {} } };

/** A deployed stack and its account, with one program that uses it. */
class World {
  scratch = new Bucket();
  files = new Bucket();
  settings = { master: 'aws://Simulated', maxTaskAttempts: 8 };
  /** Every invoke of the task function that ran. */
  attempts = [];
  /** The driver that claimed each job last. */
  holders = new Map();
  breaches = [];
  /** The jobs whose drivers all die, and the tasks whose attempts all fail. */
  doomed = new Set();
  deaths = 0;
  driverCount = 0;
  longestApiOutageMs = 0;
  /** What the client was told. */
  log = { stdout: [], stderr: [], events: [] };
  #lastJobId;
  #store = remote(this.scratch, async (_name, _key, act) => act());
  #registry = new JobRegistry(this.#store, () => Date.now());

  constructor(dice, setup) {
    const { program, faulty = false, concurrency = 1000, driverLifeMs = 900_000, taskMs } = setup;
    Object.assign(this, { dice, program, driverLifeMs, tasksMayMove: setup.tasksMayMove ?? true });
    Object.assign(this.settings, setup.settings);
    const anyTaskMs = () => (Array.isArray(taskMs) ? dice.between(...taskMs) : taskMs);
    this.taskMs = typeof taskMs === 'function' ? taskMs : anyTaskMs;
    this.faults = new Faults(dice, { enabled: faulty, fatal: setup.fatal });
    this.account = new Account(concurrency);
  }

  start(jobId, work) {
    const deliver = () =>
      this.account.deliver(() => {
        this.driverCount++;
        return new DriverLambda(this, { ...work, jobId }).run();
      });
    // Only the first event says what the work is. A job that loses it fails, as another test shows.
    if (work.kind === 'resume' && this.faults.strikes('event is dropped')) return;
    void deliver();
    if (this.faults.strikes('event comes twice'))
      void sleep(this.dice.between(0, 3000)).then(deliver);
  }

  /** Runs the program in the driver, as `flashover submit` does. */
  submit() {
    return this.#runJob(SUBMISSION);
  }

  /** As `submit`, and then as `flashover retry` does until a job succeeds. */
  async submitAndRetry() {
    for (let work = SUBMISSION, retries = 0; ; work = { retries: this.#lastJobId }) {
      try {
        return await this.#runJob(work);
      } catch (error) {
        const fatalities = this.faults.happened.filter((kind) => FATAL_KINDS.includes(kind));
        if (++retries > fatalities.length) throw error;
      }
    }
  }

  /** Runs the program here, with a job for each action, as `flashover run` does. */
  async run() {
    const ask = (request) =>
      this.#runJob({
        kind: 'job',
        plan: { version: PROTOCOL_VERSION, appId: APP_ID, request: { value: request } },
      });
    const sc = new SparkContext(this.settings, {
      id: APP_ID,
      backend: { defaultParallelism: 8, ask },
    });
    const result = await this.program(sc, (text) => this.log.stdout.push(text));
    for (const area of APP_AREAS) this.scratch.removeFolder(area);
    return result;
  }

  #runJob(work) {
    const api = { call: (method, route) => this.#callApi(method, route, structuredClone(work)) };
    return runRemoteJob(api, work, {
      signal: new AbortController().signal,
      onPrint: ({ stream, text }) => this.log[stream].push(text),
      onEvent: (event) => this.log.events.push(event),
    });
  }

  async #startJob(work) {
    const drivers = { start: async (id, work) => this.start(id, work) };
    const services = { store: this.#store, registry: this.#registry, drivers };
    const submission = work.retries
      ? await readRetry({}, await this.#registry.read(work.retries), services)
      : { name: 'job', appIdOf: () => APP_ID, prepare: () => work };
    return startSubmission(submission, '', {}, services);
  }

  /** The api function needs a slot of the account too. */
  async #callApi(method, route, work) {
    const start = Date.now();
    for (let refusals = 0; this.account.isFull; refusals++) await sleep(backoffMs(refusals));
    this.longestApiOutageMs = Math.max(this.longestApiOutageMs, Date.now() - start);
    await this.account.occupy(() => sleep(40));
    if (method === 'POST') return { id: (this.#lastJobId = await this.#startJob(work)) };
    const [, id, from] = /^jobs\/([\w-]+)(?:\/logs\?from=(\d+))?/.exec(route);
    if (this.faults.strikes('job is cancelled')) await this.#registry.cancel(id);
    const record = await this.#registry.readAndRecover(id, async () =>
      this.start(id, { kind: 'resume' }),
    );
    return from === undefined ? record.status : readLog(this.#store, record, Number(from));
  }
}

/** Gives the world as it is once the program has ended and every function has stopped. */
export function simulate(seed, setUp) {
  const dice = new Dice(seed);
  const setup = setUp(dice);
  return onVirtualClock(dice, async () => {
    const world = new World(dice, setup);
    const start = Date.now();
    const submit = () => (setup.fatal ? world.submitAndRetry() : world.submit());
    world.result = await (setup.isSubmitted ? submit() : world.run());
    world.durationMs = Date.now() - start;
    while (world.account.running > 0) await sleep(1000);
    return world;
  });
}
