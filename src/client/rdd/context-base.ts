import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { isLocalMaster } from '../../backends/connect.ts';
import type { Address } from '../../base/store/storage.ts';
import { anyFunction, demand, knownOptions } from '../../base/support/arguments.ts';
import { errorCode } from '../../base/support/error-report.ts';
import { FileError } from '../../base/support/errors.ts';
import type { Awaitable } from '../../base/support/inference.ts';
import { IN_TASKS, RecordClasses, type Refusal } from '../../closures/recipe.ts';
import { addressOf, displayPath } from '../../data/files/paths.ts';
import { type TypeCodec, WatchedClasses } from '../../data/records/class-table.ts';
import { CLONED_PROTOTYPES } from '../../data/records/clone.ts';
import { encodeRecords } from '../../data/records/codec.ts';
import {
  type Accumulator,
  CollectionAccumulator,
  DoubleAccumulator,
  LongAccumulator,
} from '../../executor/task-api/accumulators.ts';
import { Broadcast } from '../../executor/task-api/broadcast.ts';
import type { SparkOptions } from '../../protocol/options.ts';
import type { JobEvent } from '../../protocol/plan/events.ts';
import type { Cost } from '../../protocol/plan/metrics.ts';
import { Application, type Overrides } from '../application/application.ts';
import { settingsFrom } from '../application/settings.ts';
import type { LogicalNode } from '../logical/nodes.ts';
import type { RDDBase } from './base.ts';
import type { RDD } from './rdd.ts';
import { ENV_PREFIX, SparkConf } from './spark-conf.ts';

/** A context's life, its settings, and what it shares with tasks. */
export abstract class ContextBase {
  /** @internal */
  readonly application: Application;
  /** @internal */
  readonly persistent = new Map<number, RDDBase>();
  /** @internal */
  checkpointFolder: Address | undefined;
  readonly #conf = new SparkConf();

  /** Starts an application. Call `stop()` when it is done. */
  constructor(options?: SparkOptions | SparkConf);
  /** @internal */
  constructor(options: SparkOptions, overrides: Overrides);
  constructor(options: SparkOptions | SparkConf = {}, overrides?: Overrides) {
    const isConf = options instanceof SparkConf;
    const settings = settingsFrom(isConf ? options.toOptions() : options);
    this.application = new Application(settings, overrides);
    this.#conf.setAll(isConf ? options.getAll() : []);
    const { env = {}, ...others } = settings;
    this.#conf.setAll(Object.entries(others).filter(([, value]) => value !== undefined));
    for (const [name, value] of Object.entries(env)) this.#conf.set(ENV_PREFIX + name, value);
  }

  /** Where jobs run, such as `local[*]` or `aws://Flashover`. */
  get master(): string {
    return this.application.settings.master;
  }

  /** The name under which the application's jobs are listed. */
  get appName(): string {
    return this.application.settings.appName;
  }

  /** The name of this context's folders in the store. */
  get applicationId(): string {
    return this.application.id;
  }

  /** When the application began. A submitted job gets the same time under each of its drivers. */
  get startedAt(): Date {
    return new Date(this.application.startedAt);
  }

  /** Whether tasks run on this machine. */
  get isLocal(): boolean {
    return isLocalMaster(this.master);
  }

  /** Whether `stop()` has been called. */
  get isStopped(): boolean {
    return this.application.isStopped;
  }

  /** The number of partitions that `parallelize` and `range` make when given none. */
  get defaultParallelism(): number {
    return this.application.defaultParallelism;
  }

  /** The fewest partitions that a file is cut into. */
  get defaultMinPartitions(): number {
    return Math.min(this.defaultParallelism, 2);
  }

  /** What this context's jobs have cost so far. With a local master: what they would on AWS. */
  get cost(): Cost {
    return this.application.watch.cost;
  }

  /**
   * Calls a function as jobs, stages and attempts start and end.
   * @example
   * sc.addSparkListener((event) => {
   *   if (event.type === 'job-ended') console.log(event.cost.usd);
   * });
   */
  addSparkListener(listener: (event: JobEvent) => void): void {
    this.application.watch.listeners.add(anyFunction('addSparkListener', listener));
  }

  /** Stops calling a function that was given to `addSparkListener`. */
  removeSparkListener(listener: (event: JobEvent) => void): void {
    this.application.watch.listeners.delete(listener);
  }

  /**
   * Calls a function, and cancels the jobs that it starts when the signal aborts. Their actions
   * reject with the signal's reason. Other jobs go on, and the context stays usable.
   * @example
   * const count = await sc.withSignal(AbortSignal.timeout(60_000), () => lines.count());
   */
  withSignal<R>(signal: AbortSignal, work: () => Awaitable<R>): Promise<R> {
    demand(signal instanceof AbortSignal, 'The signal of withSignal', 'an AbortSignal', signal);
    return this.application.withSignal(signal, anyFunction('withSignal', work));
  }

  /**
   * Runs a function once for the job, and gives a copy of its result, as `structuredClone` makes it.
   * A driver that resumes a submitted job gets the recorded result or error, and does not run it.
   * It cannot use RDDs. If a driver ends while the function runs, the next runs it again.
   * @example
   * const rates = await sc.once(async () => (await fetch(ratesUrl)).json());
   */
  once<T>(fn: () => T): Promise<Awaited<T>> {
    return this.application.once.run(anyFunction('once', fn));
  }

  /**
   * Runs a function once in each worker, before its next task. Use it for what tasks need done to a
   * package. What it captures is copied now. If it fails, so does the task, and the next tries again.
   * @example
   * sc.setup(() => dayjs.extend(utc));
   */
  setup(fn: () => unknown): void {
    this.application.workers.add(anyFunction('setup', fn));
  }

  /**
   * Says how to store and send the instances of a class that cannot be copied field by field, such
   * as one with `#private` state. Call it before the first action that meets one.
   * @example
   * sc.registerType(Money, { encode: (money) => money.cents, decode: (cents) => new Money(cents) });
   */
  registerType<T extends object, Encoded>(
    type: { readonly name: string; readonly prototype: T },
    codec: TypeCodec<T, Encoded>,
  ): void {
    const prototype: unknown = type instanceof Function ? type.prototype : undefined;
    const isOwnClass = Object(prototype) === prototype && !CLONED_PROTOTYPES.has(prototype);
    demand(
      isOwnClass,
      'The first argument of registerType',
      'a class that records cannot hold already',
      type,
    );
    knownOptions('registerType', codec, ['encode', 'decode']);
    const [encode, decode] = (['encode', 'decode'] as const).map((name) => {
      demand(
        typeof codec[name] === 'function',
        `The ${name} of registerType`,
        'a function',
        codec[name],
      );
      return codec[name] as (value: unknown) => unknown;
    });
    this.application.shipper.classes.register(type, { encode: encode!, decode: decode! });
  }

  /** A copy of the settings. */
  getConf(): SparkConf {
    return new SparkConf().setAll(this.#conf.getAll());
  }

  /**
   * Copies a value now. Each worker fetches it once, where a captured value is made for each task.
   * @example
   * const names = sc.broadcast(new Map(entries));
   * ids.map((id) => names.value.get(id));
   */
  broadcast<T>(value: T): Broadcast<T> {
    const { classes, uploads } = this.application;
    const watched = new WatchedClasses(classes);
    const payload = uploads.add('data', encodeRecords([value], watched));
    return new Broadcast(() => value, { payload, classes: new RecordClasses(watched.seen) });
  }

  /**
   * A counter of whole numbers, which tasks add to and the program reads after the action.
   * @example
   * const blank = sc.longAccumulator();
   * await lines.foreach((line) => blank.add(line === '' ? 1 : 0));
   * console.log(blank.value);
   */
  longAccumulator(name?: string): LongAccumulator {
    return this.#register(LongAccumulator, name);
  }

  /** As `longAccumulator`, for any numbers. */
  doubleAccumulator(name?: string): DoubleAccumulator {
    return this.#register(DoubleAccumulator, name);
  }

  /**
   * A list that tasks add items to, and the program reads after the action.
   * @example
   * const odd = sc.collectionAccumulator<string>();
   * await lines.foreach((line) => line.includes(',') || odd.add(line));
   */
  collectionAccumulator<T>(name?: string): CollectionAccumulator<T> {
    return this.#register(CollectionAccumulator<T>, name);
  }

  /**
   * Copies a local file to every later task, under its base name. Commands given to `pipe` start in
   * its folder, and `SparkFiles.get(name)` gives its path.
   */
  addFile(path: string | URL): void {
    const file = displayPath(addressOf(path));
    const { addedFiles, uploads } = this.application;
    const content = uploads.add('data', readAddedFile(file));
    const earlier = addedFiles.get(basename(file)) ?? content;
    if (JSON.stringify(earlier) !== JSON.stringify(content)) {
      throw new FileError(`Another file named ${basename(file)} has been added. Rename ${file}.`);
    }
    addedFiles.set(basename(file), content);
  }

  /** The names of the added files. */
  listFiles(): string[] {
    return [...this.application.addedFiles.keys()];
  }

  /** Checkpoints go in a new folder inside this one, and stay there after `stop()`. */
  setCheckpointDir(path: string | URL): void {
    this.checkpointFolder = `${addressOf(path, this.application.settings)}/${this.applicationId}`;
  }

  /** The folder that this context's checkpoints go in, if one has been set. */
  getCheckpointDir(): string | undefined {
    return this.checkpointFolder && displayPath(this.checkpointFolder);
  }

  /** The persisted RDDs, by id. */
  getPersistentRDDs(): Map<number, RDD<unknown>> {
    return new Map(this.persistent as Map<number, RDD<unknown>>);
  }

  /** Cancels running actions, and removes the application's shuffles and persisted partitions. */
  stop(): Promise<void> {
    return this.application.stop();
  }

  /** @internal */
  abstract createRdd<T>(label: string, lineage: LogicalNode): RDD<T>;

  /** @internal */
  [IN_TASKS](): Refusal {
    return {
      what: 'a SparkContext',
      advice: 'A task cannot create or run RDDs. Copy what it needs to a local variable first.',
    };
  }

  #register<A extends Accumulator<never, unknown>>(
    Kind: new (id: string, name?: string) => A,
    name: string | undefined,
  ): A {
    const { id, accumulators } = this.application;
    // No other context has this id, and a program that is resumed gets the same one.
    const accumulator = new Kind(`${id}/${accumulators.size}`, name);
    accumulators.set(accumulator.id, accumulator);
    return accumulator;
  }
}

function readAddedFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new FileError(
      `Cannot read ${path} (${errorCode(cause)}). addFile takes the path of one file on this machine.`,
      { cause },
    );
  }
}
