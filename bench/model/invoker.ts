import { S3_NETWORK } from '../../src/backends/aws/wire/settings.ts';
import { MAX_READS_AHEAD } from '../../src/base/store/read-ahead.ts';
import { pause } from '../../src/base/support/abort.ts';
import { indices } from '../../src/base/support/collections.ts';
import { partName, stagedAddress } from '../../src/data/files/output-names.ts';
import { XorShift } from '../../src/data/random/xor-shift.ts';
import { OBJECT_BYTES } from '../../src/executor/shuffle/block-writer.ts';
import { NO_REQUESTS } from '../../src/protocol/metrics/cost.ts';
import { sumOfCounters } from '../../src/protocol/metrics/counters.ts';
import { uploadRequests } from '../../src/protocol/metrics/store-meter.ts';
import type {
  Move,
  ShuffleObject,
  TaskOutcome,
  TaskRequest,
  TaskSuccess,
} from '../../src/protocol/plan/task.ts';
import type { InvokeOptions, Invoker } from '../../src/scheduler/invoker.ts';
import { AWS } from '../../src/protocol/metrics/aws-model.ts';
import { RequestRate } from './request-rate.ts';
import { wholeReadOf } from './reads.ts';
import type { ModelledStore } from './store.ts';
import type { Demand, TaskModel } from './task-model.ts';

export const DATA_ROOT = 's3://data/';
export const OUTPUT_FOLDER = 'output';

interface Work extends Partial<TaskSuccess> {
  readonly requests: Record<'get' | 'put', number>;
}

interface Written extends Partial<TaskSuccess> {
  readonly bytes: number;
  readonly puts: number;
}

/** Takes as long as a task would on Lambda, and reports what it would have written. Keys are even. */
export class ModelledLambda implements Invoker {
  readonly capacity = AWS.concurrency;
  readonly minBackupDelayMs = 2000;
  readonly network = S3_NETWORK;
  readonly #tasks: TaskModel;
  readonly #data: ModelledStore;
  readonly #rates = {
    input: new RequestRate(AWS.getsPerSecondPerBucket),
    scratch: new RequestRate(AWS.getsPerSecondPerBucket),
  };
  readonly #writeRates = {
    output: new RequestRate(AWS.putsPerSecondPerBucket),
    scratch: new RequestRate(AWS.putsPerSecondPerBucket),
  };
  readonly #random = new XorShift(1n);
  #warmCount: number;

  constructor(tasks: TaskModel, data: ModelledStore, { warm }: { warm: boolean }) {
    this.#tasks = tasks;
    this.#warmCount = warm ? Infinity : 0;
    this.#data = data;
  }

  async invoke(request: TaskRequest, { signal, onStart }: InvokeOptions): Promise<TaskOutcome> {
    const coldStart = this.#warmCount === 0;
    if (!coldStart) this.#warmCount--;
    const start = Date.now();
    await pause(AWS.invokeMs + (coldStart ? AWS.coldStartMs : 0), signal);
    onStart?.();

    const work =
      request.output.kind === 'publish'
        ? await this.#move(request.output.moves)
        : await this.#compute(request, signal);
    this.#warmCount++;
    const { requests: made, ...output } = work;
    const requests = { ...NO_REQUESTS, ...made };
    const metrics = { ...sumOfCounters([]), durationMs: Date.now() - start, coldStart, requests };
    return { status: 'succeeded', cached: [], ...output, metrics };
  }

  async #move(moves: readonly Move[]): Promise<Work> {
    const keyOf = (address: string): string => address.slice(DATA_ROOT.length);
    await Promise.all(moves.map(({ from, to }) => this.#data.move(keyOf(from), keyOf(to))));
    return { requests: { get: moves.length, put: moves.length } };
  }

  async #compute(request: TaskRequest, signal: AbortSignal): Promise<Work> {
    const demand = request.output.kind === 'merge' ? copying(request) : this.#tasks(request);
    const { isInput, bytesRead, gets, cpuMs } = demand;
    const { bytes: sent, puts, ...output } = this.#written(request, demand);
    // Reads overlap with computing. Most writes come after it.
    const readMs = Math.max(
      cpuMs,
      bytesRead / AWS.bytesPerMs,
      (gets / MAX_READS_AHEAD) * AWS.getMs,
    );
    const ownMs = AWS.getMs + readMs + sent / AWS.bytesPerMs + (puts > 0 ? AWS.putMs : 0);
    const { share, slowness } = AWS.stragglers;
    const slowed = ownMs * (this.#random.double() < share ? slowness : 1);
    // Each second, a task also asks the scratch bucket whether to stop.
    const { input, scratch } = this.#rates;
    const servedMs = isInput
      ? input.reserve(gets)
      : scratch.reserve(gets + Math.floor(slowed / 1000));
    const writtenMs = this.#writeRates[output.files ? 'output' : 'scratch'].reserve(puts);
    await pause(Math.max(slowed, servedMs, puts > 0 ? writtenMs : 0), signal);
    return { ...output, requests: { get: gets, put: puts } };
  }

  #written(request: TaskRequest, { bytesWritten: bytes, keyCount, result }: Demand): Written {
    const { output, partition, attemptId } = request;
    if (output.kind === 'merge') return blocks(attemptId, bytes, { ...output, stride: 1 });
    if (output.kind === 'shuffle') {
      const reducers = {
        ...output,
        firstReducer: 0,
        reducerCount: output.partitioning.partitionCount,
      };
      return blocks(attemptId, bytes, reducers, keyCount);
    }
    if (bytes === 0) return { bytes, puts: 0, result };
    const name = partName(partition);
    this.#data.pretend(stagedAddress(OUTPUT_FOLDER, attemptId, name), bytes);
    return { bytes, puts: uploadRequests(bytes), result, files: [name] };
  }
}

function copying(request: TaskRequest): Demand {
  const read = wholeReadOf(request);
  return { ...read, cpuMs: 0, bytesWritten: read.bytesRead };
}

/** One object stands for all that the task would write, and the others count only as requests. */
function blocks(
  key: string,
  bytes: number,
  {
    firstReducer,
    reducerCount,
    stride,
  }: Record<'firstReducer' | 'reducerCount' | 'stride', number>,
  keyCount = reducerCount,
): Written {
  const keysBefore = (reducer: number): number =>
    Math.floor((keyCount * Math.min(reducer, reducerCount)) / reducerCount);
  const ends = indices(Math.ceil(reducerCount / stride)).map((entry) =>
    Math.ceil((bytes * keysBefore((entry + 1) * stride)) / keyCount),
  );
  const shuffled: ShuffleObject[] = [{ key, firstReducer, step: stride, ends }];
  return { bytes, puts: Math.ceil(bytes / OBJECT_BYTES), shuffled };
}
