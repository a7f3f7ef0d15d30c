/*
 * Deals a partition's records out to one writer for each `key=value` folder.
 *
 * An open writer holds megabytes, so a task cannot have one for each of thousands of folders. The
 * first few folders get theirs at once, and most tasks meet no more. The records of later folders
 * are set aside, and spilled in folder order if memory is tight. At the end, those folders are
 * written one after another. Either way a folder's records keep their order, and make one file.
 */
import type { Address } from '../../../base/store/storage.ts';
import { sizeOf } from '../../../data/records/record-sizer.ts';
import { SizeEstimator } from '../../../data/records/size-estimator.ts';
import { Suspension, type Flow, type Input, type OperatorContext } from '../../operators/flow.ts';
import { mergeRuns } from '../../spill/merge.ts';
import { Run, type SpillContext } from '../../spill/run.ts';
import { SpillTrigger } from '../../spill/spill-trigger.ts';
import type { RecordWriter } from '../file-writer.ts';
import { FolderNames } from './folder-names.ts';

/** The most that a writer holds: a row group, its encoded form, and a piece of its file. */
const WRITER_BYTES = 64 * 2 ** 20;
const MAX_OPEN_WRITERS = 16;

/** Opens the writer of a folder. Whatever that gives to `emit` flows on. */
export type OpenFolder = (name: string, emit: (made: unknown) => void) => RecordWriter;

export function* byFolder(
  input: Input,
  context: OperatorContext,
  { output, partitionBy }: { output: Address; partitionBy: readonly string[] },
  open: OpenFolder,
): Flow {
  const folders = new FolderNames(output, partitionBy, context.classes);
  const maxOpen = Math.min(MAX_OPEN_WRITERS, context.memory.limit / 2 / WRITER_BYTES);
  const made: unknown[] = [];
  const openFolder = (number: number): RecordWriter =>
    open(folders.all[number]!.name, (one) => void made.push(one));
  const writers: RecordWriter[] = [];
  const later = new SetAside(context);

  for (const batch of input.batches()) {
    if (batch instanceof Suspension) {
      yield batch;
      continue;
    }
    for (const record of batch) {
      const { number } = folders.of(record);
      const rest = folders.restOf(record as Record<string, unknown>);
      if (number < maxOpen) (writers[number] ??= openFolder(number)).add(rest);
      else later.add(number, rest);
    }
    if (made.length > 0) yield made.splice(0);
  }
  for (let writer; (writer = writers.shift());) {
    writer.end();
    if (made.length > 0) yield made.splice(0);
  }

  let current: { number: number; writer: RecordWriter } | undefined;
  for (const batch of later.inOrder()) {
    for (const [number, record] of batch) {
      if (number !== current?.number) {
        current?.writer.end();
        current = { number, writer: openFolder(number) };
      }
      current.writer.add(record);
      if (made.length > 0) yield made.splice(0);
    }
  }
  current?.writer.end();
  if (made.length > 0) yield made;
}

/** As `byFolder`, for a save that is not partitioned. No writer is opened for no records. */
export function* inOneFolder(input: Input, open: OpenFolder): Flow {
  const made: unknown[] = [];
  let writer: RecordWriter | undefined;
  for (const batch of input.batches()) {
    if (batch instanceof Suspension) yield batch;
    else
      for (let i = 0; i < batch.length; i++)
        (writer ??= open('', (one) => void made.push(one))).add(batch[i]);
    if (made.length > 0) yield made.splice(0);
  }
  writer?.end();
  if (made.length > 0) yield made;
}

type Numbered = readonly [folder: number, record: unknown];

/** Records that wait for their folder's turn. */
class SetAside {
  /** By folder. */
  #held: (unknown[] | undefined)[] = [];
  readonly #runs: Run<Numbered>[] = [];
  readonly #sizes = new SizeEstimator();
  readonly #trigger: SpillTrigger;
  readonly #context: SpillContext;

  constructor(context: SpillContext) {
    this.#context = context;
    this.#trigger = new SpillTrigger(context.memory, (ceiling) => sizeOf(this.#held, ceiling));
  }

  add(folder: number, record: unknown): void {
    (this.#held[folder] ??= []).push(record);
    if (this.#trigger.mustSpill(1, this.#sizes.ofRecord(record))) this.#spill();
  }

  inOrder(): Iterable<readonly Numbered[]> {
    if (this.#runs.length === 0) return this.#takeHeld();
    this.#spill();
    return mergeRuns(this.#context, this.#runs, (a, b) => a[0] - b[0]);
  }

  #spill(): void {
    this.#runs.push(Run.of(this.#context, this.#takeHeld()));
  }

  *#takeHeld(): Generator<Numbered[]> {
    for (const [folder, records] of this.#held.entries()) {
      this.#held[folder] = undefined;
      if (records) yield records.map((record) => [folder, record]);
    }
  }
}
