import { taskFunction } from '../../src/hosts/lambda/task/task-function.ts';
import { pause, unlessAborted } from '../../src/base/support/abort.ts';
import { remote } from './bucket.ts';
import { never, sleep } from './clock.ts';
import { compute } from './worker.ts';

const TIME_LIMIT_MS = 900_000;
const THROTTLED = Object.assign(new Error('Rate exceeded'), { name: 'TooManyRequestsException' });
const CRASHES = {
  'task exits': { errorType: 'Runtime.ExitError', errorMessage: 'exit status 1' },
  'task runs out of memory': { errorType: 'Runtime.OutOfMemory', errorMessage: 'signal: killed' },
  'task times out': { errorType: 'Sandbox.Timedout', errorMessage: 'Task timed out' },
};

/** Stands in for the SDK's client, with the real task function behind it. */
export function lambdaClient(world, driver) {
  const { account, faults, dice } = world;

  async function send({ input }, { abortSignal }) {
    if (!driver.isAlive) return never();
    await sleep(dice.between(5, 30));
    const isInSpell = faults.spellOf('invokes are throttled for a while', 6000) > 0;
    if (account.isFull || isInSpell || faults.strikes('invoke is throttled')) throw THROTTLED;
    const event = JSON.parse(input.Payload);
    const attempt = { ...event.request.value, invokeId: event.invokeId, wasHeard: false };
    world.attempts.push(attempt);
    const running = account.occupy(async () => {
      const start = Date.now();
      return invoke(world, event).finally(() => (attempt.billedMs = Date.now() - start));
    });
    if (faults.strikes('task connection breaks')) throw new Error('socket hang up');
    const response = await unlessAborted(abortSignal, running);
    await driver.hears();
    attempt.wasHeard = driver.hasTheJob;
    return response;
  }

  return { send, destroy() {} };
}

async function invoke(world, event) {
  const { faults, dice, scratch } = world;
  const start = Date.now();
  const mayFail = event.request.value.attemptNumber < 3;
  const crash = Object.keys(CRASHES).find((kind) => mayFail && faults.strikes(kind));

  async function run(request, { signal, onPrint }) {
    const slowness = faults.strikes('task straggles') ? 15 : 1;
    // It writes somewhere in its course, so it may be stopped before or after that.
    await pause(slowness * world.taskMs(request) * 0.8, signal);
    const outcome = await compute(request, world, signal);
    await pause(slowness * world.taskMs(request) * 0.2, signal);
    spoilSomething(world);
    if (crash) throw new Error(crash);
    const task = `${event.jobId} ${request.stageId} ${request.partition}`;
    if (faults.strikes('task fails for good')) world.doomed.add(task);
    if (world.doomed.has(task) || (mayFail && faults.strikes('task throws'))) {
      return { status: 'threw', error: { name: 'Error', message: 'Not this time.' } };
    }
    if (outcome.status === 'succeeded') onPrint({ stream: 'stderr', text: request.attemptId });
    return outcome;
  }

  const store = remote(scratch, async (name, _key, act) => {
    if (name === 'stat' && faults.strikes('stop check hangs')) await never();
    return sleep(dice.between(5, 40) + faults.storeDelayMs(event.jobId)).then(act);
  });
  const deadline = { getRemainingTimeInMillis: () => start + TIME_LIMIT_MS - Date.now() };
  try {
    const answer = await taskFunction({ store, host: { run } })(event, deadline);
    return { Payload: Buffer.from(JSON.stringify(answer)) };
  } catch (error) {
    if (!crash) throw error;
    return { FunctionError: 'Unhandled', Payload: Buffer.from(JSON.stringify(CRASHES[crash])) };
  }
}

function spoilSomething({ faults, dice, scratch }) {
  const pick = () => {
    const keys = [...scratch.keysIn('shuffle'), ...scratch.keysIn('cache')];
    return scratch.stat(dice.pick(keys));
  };
  if (faults.strikes('stored object is deleted')) scratch.remove(pick()?.key);
  if (faults.strikes('stored object is damaged')) {
    const { key, size } = pick() ?? {};
    if (size) scratch.objects.get(key).bytes[dice.between(0, size)] ^= 0x10;
  }
}
