// Measures, in the user's own account, what our model of AWS can only assume.
import type { SparkContext } from '../../client/rdd/spark-context.ts';
import { AWS } from '../../protocol/metrics/aws-model.ts';
import type { JobEvent } from '../../protocol/plan/events.ts';
import type { TaskMetrics } from '../../protocol/plan/metrics.ts';

/** Even a new account can run this many tasks beside the driver and the api function. */
export const TASKS_AT_ONCE = 8;
const EMPTY_TASKS = 64;
const MIB_IN_ALL = 64;

export interface Measurement {
  readonly what: string;
  readonly unit: string;
  /** `null` if there was nothing to measure, as when every function was warm. */
  readonly measured: number | null;
  readonly modelled: number;
}

/** Listens from the context's first job on, since that is when functions are cold. */
export class Measurements {
  readonly #sc: SparkContext;
  readonly #events: JobEvent[] = [];

  constructor(sc: SparkContext) {
    this.#sc = sc;
    sc.addSparkListener((event) => this.#events.push(event));
  }

  async take(): Promise<Measurement[]> {
    const sc = this.#sc;
    const moving = metricsIn(await this.#eventsOf(() => shuffleRandomBytes(sc)));
    const invoking = await this.#eventsOf(() => sc.range(0, 0, 1, EMPTY_TASKS).foreach(() => {}));
    const timeOf = (type: JobEvent['type']): number =>
      invoking.find((event) => event.type === type)!.time;
    const seconds = (timeOf('stage-ended') - timeOf('stage-started')) / 1000;
    const throughput = (what: string, counter: `shuffle${'Read' | 'Write'}Bytes`): Measurement => ({
      what,
      unit: 'MB/s',
      measured: median(moving.flatMap((task) => task[counter] / task.durationMs / 1000 || [])),
      modelled: AWS.bytesPerMs / 1000,
    });
    return [
      {
        what: 'Cold start of the task function',
        unit: 'ms',
        measured: median(metricsIn(this.#events).flatMap(({ startUpMs }) => startUpMs ?? [])),
        modelled: AWS.coldStartMs,
      },
      {
        what: `Empty tasks, ${TASKS_AT_ONCE} at a time`,
        unit: 'invokes/s',
        measured: Math.round(EMPTY_TASKS / seconds),
        modelled: (TASKS_AT_ONCE * 1000) / AWS.invokeMs,
      },
      throughput('One task writing to S3', 'shuffleWriteBytes'),
      throughput('One task reading from S3', 'shuffleReadBytes'),
    ];
  }

  async #eventsOf(run: () => Promise<unknown>): Promise<JobEvent[]> {
    const before = this.#events.length;
    await run();
    return this.#events.slice(before);
  }
}

/** Two tasks write bytes that do not compress, and two read them. */
function shuffleRandomBytes(sc: SparkContext): Promise<unknown> {
  return sc
    .range(0, MIB_IN_ALL, 1, 2)
    .map(() => {
      const bytes = Buffer.allocUnsafe(2 ** 20);
      return bytes.fill(crypto.getRandomValues(new Uint8Array(2 ** 16)));
    })
    .repartition(2)
    .foreach(() => {});
}

function metricsIn(events: readonly JobEvent[]): TaskMetrics[] {
  return events.flatMap((event) => (event.type === 'attempt-ended' && event.metrics) || []);
}

function median(values: readonly number[]): number | null {
  const middle = values.toSorted((a, b) => a - b)[values.length >> 1];
  return middle === undefined ? null : Math.round(middle);
}
