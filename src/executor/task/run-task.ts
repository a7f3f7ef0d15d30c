import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { appFolder } from '../../base/store/layout.ts';
import type { Payload } from '../../base/store/payload.ts';
import { reportError } from '../../base/support/error-report.ts';
import { hideValues } from '../../base/support/show.ts';
import { LostDataError } from '../../data/records/stored-frames.ts';
import type { Rejections } from '../../protocol/plan/calls.ts';
import type { TaskOutcome, TaskRequest, TaskSuccess } from '../../protocol/plan/task.ts';
import { PartitionCache } from '../cache/partition-cache.ts';
import { blameFor, forgetBlame } from '../operators/blame.ts';
import { SpillSpace } from '../spill/spill-space.ts';
import {
  type CurrentTask,
  setCurrentTask,
  type StateDefinition,
} from '../task-api/current-task.ts';
import type { TaskContext } from '../task-api/task-context.ts';
import type { PipelineTools } from './pipeline.ts';
import { TaskCode } from './task-code.ts';
import { computeOutput, encodeUpdates } from './task-output.ts';
import type { WarmWorker } from './warm-worker.ts';

const MAX_SEGMENT_BYTES = 16 * 2 ** 20;

/** Runs one attempt on this thread. It never rejects. */
export async function runTask(request: TaskRequest, worker: WarmWorker): Promise<TaskOutcome> {
  const { appId, code, pipeline } = request;
  const { hidesRecords = false } = code;
  hideValues(hidesRecords);
  try {
    // A package may read the environment as it loads.
    if (code.environment) worker.environment.apply(code.environment);
    await worker.mirror(code.ownFiles);
    const packages = await worker.packages(appId, code);
    return await new Attempt(request, packages, worker).run();
  } catch (error) {
    if (error instanceof LostDataError) return { status: 'input-lost', address: error.address };
    const hasOneSource = pipeline.filter(({ inputs }) => inputs.length === 0).length === 1;
    return {
      status: 'threw',
      error: reportError(error),
      ...blameFor(error, { hidesRecords, hasOneSource }),
    };
  } finally {
    forgetBlame();
  }
}

class Attempt implements CurrentTask {
  readonly context: TaskContext;
  accumulated = new Map<string, unknown>();
  readonly #request: TaskRequest;
  readonly #code: TaskCode;
  readonly #packages: readonly unknown[];
  readonly #worker: WarmWorker;
  readonly #cache: PartitionCache;
  readonly #writtenFiles: string[] = [];
  readonly #rejections = new Map<string, Rejections>();
  readonly #spillSpace: SpillSpace;
  #scratchFolder: string | undefined;

  constructor(request: TaskRequest, packages: readonly unknown[], worker: WarmWorker) {
    const code = new TaskCode(request.code, packages, worker);
    const { stageId, partition: partitionId, attemptNumber } = request;
    this.context = { stageId, partitionId, attemptNumber };
    this.#request = request;
    this.#code = code;
    this.#packages = packages;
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
      // Set-up gets copies of its own, so that a worker's first task is like its later ones.
      const { code } = this.#request;
      await this.#worker.state.prepare(
        code,
        () => new TaskCode(code, this.#packages, this.#worker),
      );
      await this.#code.prepare();
      // How often set-up runs depends on the number of workers, so what it adds does not count.
      this.accumulated = new Map();
      const tools = this.#tools();
      const output = await computeOutput(this.#request, tools);
      const updates = [...this.accumulated];
      return {
        status: 'succeeded',
        ...output,
        cached: this.#cache.written,
        spilledBytes: this.#spillSpace.spilledBytes,
        ...(this.#writtenFiles.length > 0 && { files: this.#writtenFiles }),
        ...(this.#rejections.size > 0 && { rejections: [...this.#rejections.values()] }),
        ...(updates.length > 0 && {
          accumulated: encodeUpdates(updates, this.#request, tools),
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

  workerValue<T>(definition: StateDefinition<T>): T {
    return this.#worker.state.valueOf(definition);
  }

  addedFile(name: string): string | undefined {
    const isAdded = this.#request.code.files.some(([added]) => added === name);
    return isAdded ? join(this.#filesFolder()!, name) : undefined;
  }

  #tools(): PipelineTools {
    const { host, gauge } = this.#worker;
    const variables = this.#request.code.environment?.variables;
    return {
      code: this.#code,
      cache: this.#cache,
      context: {
        attemptId: this.#request.attemptId,
        classes: this.#code.classes,
        store: host,
        commands: {
          start: (command) =>
            host.start({
              ...command,
              env: { ...variables, ...command.env },
              cwd: this.#filesFolder(),
            }),
        },
        memory: gauge,
        spillSpace: this.#spillSpace,
        callChannel: this.#request.callChannel,
        noteRejected: (count) => void this.#rejections.set(`${count[0]} ${count[1]}`, count),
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
