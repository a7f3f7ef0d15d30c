import { sleep } from './clock.ts';

/** What a task's function runs to call the service. Simulated tasks share this process. */
export const callService = (record) =>
  new Promise((resolve, reject) => process.emit('simulated call', record, resolve, reject));

/** Runs `work` beside a service, and adds its calls to the world. `refuses` may give an error. */
export async function withService({ latencyMs = 50, refuses = () => undefined }, work) {
  const calls = [];
  async function answer(record, resolve, reject) {
    await sleep(5 + Math.random() * 45);
    calls.push({ record, time: Date.now() });
    const usualMs = typeof latencyMs === 'function' ? latencyMs(record) : latencyMs;
    await sleep(usualMs * (0.5 + Math.random()));
    const error = refuses(record);
    if (error) reject(error);
    else resolve(record);
  }
  process.on('simulated call', answer);
  try {
    return Object.assign(await work(), { calls });
  } finally {
    process.off('simulated call', answer);
  }
}
