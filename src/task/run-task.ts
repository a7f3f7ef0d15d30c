import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { PartitionCache } from '../cache/partition-cache.ts';
import type { Wait } from '../operators/flow.ts';
import type { TaskOutcome, TaskRequest, TaskSuccess } from '../plan/task.ts';
import { RecordEncoder } from '../records/codec.ts';
import { LostDataError } from '../records/stored-frames.ts';
import { setCurrentTask, type CurrentTask } from '../shared/current-task.ts';
import type { TaskContext } from '../shared/task-context.ts';
import { placement } from '../shuffle/placement.ts';
import { ShuffleWriter } from '../shuffle/shuffle-writer.ts';
import { SpillSpace } from '../spill/spill-space.ts';
import { ObjectWriter } from '../store/blocking-store.ts';
import { appFolder } from '../store/layout.ts';
import { inlinePayload, MAX_INLINE_BYTES, type Payload } from '../store/payload.ts';
import { reportError } from '../support/error-report.ts';
import { openPipeline, type PipelineTools } from './pipeline.ts';
import { TaskCode } from './task-code.ts';
import type { WarmWorker } from './warm-worker.ts';

const MAX_SEGMENT_BYTES = 16 * 2 ** 20;

/** Runs one attempt on this thread. It never rejects. */
export async function runTask(request: TaskRequest, worker: WarmWorker): Promise<TaskOutcome> {
  try {
    const { appId, code } = request;
    const packages = code.packages ? await worker.packages(appId, code.packages) : [];
    return await new Attempt(request, new TaskCode(code, packages, worker), worker).run();
  } catch (error) {
    if (error instanceof LostDataError) return { status: 'input-lost', address: error.address };
    return { status: 'threw', error: reportError(error) };
  }
}

class Attempt implements CurrentTask {
  readonly context: TaskContext;
  readonly accumulated = new Map<number, unknown>();
  readonly #request: TaskRequest;
  readonly #code: TaskCode;
  readonly #worker: WarmWorker;
  readonly #cache: PartitionCache;
  readonly #writtenFiles: string[] = [];
  readonly #spillSpace: SpillSpace;
  #scratchFolder: string | undefined;

  constructor(request: TaskRequest, code: TaskCode, worker: WarmWorker) {
    const { stageId, partition: partitionId, attemptNumber } = request;
    this.context = { stageId, partitionId, attemptNumber };
    this.#request = request;
    this.#code = code;
    this.#worker = worker;
    this.#cache = new PartitionCache(worker.host, code.classes, worker.copies);
    this.#spillSpace = new SpillSpace({
      segmentBytes: Math.min(worker.gauge.limit / 64, MAX_SEGMENT_BYTES),
      folder: () => this.#ownFolder(),
      store: worker.host,
      keyPrefix: `${appFolder('shuffle', request.appId)}/spills/${stageId}-${partitionId}.${request.attemptId}`,
    });
  }

  async run(): Promise<TaskSuccess> {
    setCurrentTask(this);
    try {
      const output = await this.#computeOutput();
      const updates = [...this.accumulated];
      return {
        status: 'succeeded',
        ...output,
        cached: this.#cache.written,
        spilledBytes: this.#spillSpace.spilledBytes,
        ...(this.#writtenFiles.length > 0 && { files: this.#writtenFiles }),
        ...(updates.length > 0 && {
          accumulated: await this.#payload('.accumulated', (add) => (updates.forEach(add), [])),
        }),
      };
    } finally {
      setCurrentTask(undefined);
      if (this.#scratchFolder) rmSync(this.#scratchFolder, { recursive: true, force: true });
    }
  }

  sharedValue(payload: Payload): unknown {
    return this.#worker.sharedValue(payload, this.#code.classes);
  }

  addedFile(name: string): string | undefined {
    const isAdded = this.#request.code.files.some(([added]) => added === name);
    return isAdded ? join(this.#filesFolder()!, name) : undefined;
  }

  async #computeOutput(): Promise<Pick<TaskSuccess, 'result' | 'shuffled'>> {
    const { pipeline, output, partition, attemptId } = this.#request;
    const input = openPipeline(pipeline, this.#tools());
    if (output.kind === 'result')
      return { result: await this.#payload('', (add) => input.into(add)) };

    const target = {
      folder: output.folder,
      name: `map-${partition}.${attemptId}`,
      reducerCount: output.partitioning.partitionCount,
      reducerOf: placement(output.partitioning, this.#code),
      memoryBytes: this.#worker.gauge.limit,
    };
    const writer = new ShuffleWriter(target, this.#worker.host, this.#code.classes);
    await finish(input.into(writer.add));
    return { shuffled: writer.finish() };
  }

  /** Encodes the records that `produce` adds: into the outcome if they are few, else the store. */
  async #payload(
    suffix: string,
    produce: (add: (record: unknown) => void) => Iterable<Wait>,
  ): Promise<Payload> {
    const { appId, attemptId } = this.#request;
    const key = `${appFolder('results', appId)}/${attemptId}${suffix}`;
    const writer = new ObjectWriter(this.#worker.host, key);
    const encoder = new RecordEncoder(this.#code.classes, (frame) => writer.write(frame));
    await finish(produce(encoder.add));
    encoder.flush();
    if (writer.size <= MAX_INLINE_BYTES) return inlinePayload(writer.withdraw());
    writer.close();
    return { key, start: 0, end: writer.size };
  }

  #tools(): PipelineTools {
    const { host, gauge } = this.#worker;
    return {
      code: this.#code,
      cache: this.#cache,
      context: {
        attemptId: this.#request.attemptId,
        classes: this.#code.classes,
        store: host,
        commands: { start: (command) => host.start({ ...command, cwd: this.#filesFolder() }) },
        memory: gauge,
        spillSpace: this.#spillSpace,
        scratchFolder: () => this.#ownFolder(),
        wrote: (name) => void this.#writtenFiles.push(name),
      },
    };
  }

  #ownFolder(): string {
    return (this.#scratchFolder ??= mkdtempSync(join(this.#worker.folder, 'task-')));
  }

  #filesFolder(): string | undefined {
    const { appId, code } = this.#request;
    return code.files.length > 0 ? this.#worker.folderWith(appId, code.files) : undefined;
  }
}

async function finish(waits: Iterable<Wait>): Promise<void> {
  for (const { settled } of waits) await settled;
}
