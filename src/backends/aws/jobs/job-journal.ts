import type { ObjectStore } from '../../../base/store/object-store.ts';
import { getOrCreate, indices } from '../../../base/support/collections.ts';
import { mapConcurrently } from '../../../base/support/concurrency.ts';
import { journalFolder } from '../wire/keys.ts';
import { parseJson } from '../wire/inline-or-stored.ts';
import { RECORD_FORMAT, type JournalEnd } from './job-record.ts';

const READS_IN_FLIGHT = 32;

type Change = readonly [how: 'append' | 'replace', section: string, entries: readonly unknown[]];

interface Chunk {
  readonly format: typeof RECORD_FORMAT;
  readonly changes: readonly Change[];
}

/**
 * The stored journal of one job: named sections, each a list of JSON values, which one driver
 * writes and the next reads. `hosts/lambda/driver/driver-session.ts` explains how it is used.
 *
 * Each driver writes numbered chunks under its own term, and its first chunk repeats all that it
 * inherited, so the next driver reads only one term's chunks. A chunk counts only once the job's
 * record points to it, so a driver that has lost the lease can add nothing.
 */
export class JobJournal {
  readonly #store: ObjectStore;
  readonly #jobId: string;
  readonly #term: number;
  readonly #inherited = new Map<string, unknown[]>();
  readonly #unwritten: Change[] = [];
  #length = 0;

  constructor(store: ObjectStore, jobId: string, term: number) {
    this.#store = store;
    this.#jobId = jobId;
    this.#term = term;
  }

  async inherit({ term, length }: JournalEnd): Promise<void> {
    const chunks = await mapConcurrently(indices(length), READS_IN_FLIGHT, async (position) =>
      parseJson<Chunk>(await this.#store.get(this.#key(term, position))),
    );
    for (const [how, section, entries] of chunks.flatMap(({ changes }) => changes)) {
      if (how === 'replace') this.#inherited.delete(section);
      for (const entry of entries) getOrCreate(this.#inherited, section, () => []).push(entry);
    }
  }

  /** The entries that earlier drivers committed to a section. */
  past<T>(section: string): readonly T[] {
    return (this.#inherited.get(section) ?? []) as T[];
  }

  append(section: string, entry: unknown): void {
    this.#unwritten.push(['append', section, [entry]]);
  }

  replace(section: string, entries: readonly unknown[]): void {
    const [how, lastSection] = this.#unwritten.at(-1) ?? [];
    if (how === 'replace' && lastSection === section) this.#unwritten.pop();
    this.#unwritten.push(['replace', section, entries]);
  }

  /**
   * Stores the changes so far as one chunk. Returns the journal's end for the job's record, or
   * `undefined` if this driver has written no chunk yet. Calls must not overlap.
   */
  async flush(): Promise<JournalEnd | undefined> {
    const fresh = this.#unwritten.splice(0);
    if (fresh.length > 0) {
      const inherited = this.#length === 0 ? [...this.#inherited] : [];
      const changes = [...inherited.map((section): Change => ['replace', ...section]), ...fresh];
      const bytes = Buffer.from(JSON.stringify({ format: RECORD_FORMAT, changes } satisfies Chunk));
      try {
        await this.#store.put(this.#key(this.#term, this.#length), bytes);
      } catch (error) {
        this.#unwritten.unshift(...fresh);
        throw error;
      }
      this.#length++;
    }
    return this.#length > 0 ? { term: this.#term, length: this.#length } : undefined;
  }

  #key(term: number, position: number): string {
    return `${journalFolder(this.#jobId)}/${term}-${position}`;
  }
}
