import type { Printed } from '../../../plan/task.ts';
import type { ObjectStore } from '../../../store/object-store.ts';
import { indices } from '../../../support/collections.ts';
import type { LogPage } from '../wire/http.ts';
import { JOB_FOLDERS } from '../wire/keys.ts';
import { parseJson } from '../wire/parcel.ts';
import { RECORD_FORMAT } from './job-record.ts';

// Escaping makes a character at most 7 bytes, so a page stays under Lambda's 6 MiB.
const CHUNK_CHARACTERS = 100_000;
const CHUNKS_PER_PAGE = 4;
const CHARACTERS_PER_ENTRY = 8;

interface Chunk {
  readonly format: typeof RECORD_FORMAT;
  readonly entries: readonly Printed[];
}

/** Stores what a job prints as numbered chunks. A position in the log is a chunk's number. */
export class JobLogWriter {
  readonly #store: ObjectStore;
  readonly #jobId: string;
  readonly #unwritten: { entries: Printed[]; room: number }[] = [];
  #end = 0;

  constructor(store: ObjectStore, jobId: string) {
    this.#store = store;
    this.#jobId = jobId;
  }

  /** The position after the last chunk written. */
  get end(): number {
    return this.#end;
  }

  append({ stream, text }: Printed): void {
    for (const piece of pieces(text)) {
      let chunk = this.#unwritten.at(-1);
      if (!chunk || chunk.room < piece.length) {
        this.#unwritten.push((chunk = { entries: [], room: CHUNK_CHARACTERS }));
      }
      chunk.entries.push({ stream, text: piece });
      chunk.room -= piece.length + CHARACTERS_PER_ENTRY;
    }
  }

  /** Writes what has been appended so far. One call at a time. */
  async flush(): Promise<void> {
    for (let left = this.#unwritten.length; left > 0; left--) {
      const oldest = this.#unwritten[0]!;
      oldest.room = 0;
      const chunk: Chunk = { format: RECORD_FORMAT, entries: oldest.entries };
      await this.#store.put(chunkKey(this.#jobId, this.#end), Buffer.from(JSON.stringify(chunk)));
      this.#unwritten.shift();
      this.#end++;
    }
  }
}

export async function readLog(
  store: ObjectStore,
  jobId: string,
  from: number,
  logEnd: number,
): Promise<LogPage> {
  const count = Math.max(0, Math.min(CHUNKS_PER_PAGE, logEnd - from));
  const chunks = await Promise.all(indices(count).map((i) => store.get(chunkKey(jobId, from + i))));
  return {
    entries: chunks.flatMap((bytes) => parseJson<Chunk>(bytes).entries),
    next: from + count,
  };
}

function chunkKey(jobId: string, position: number): string {
  return `${JOB_FOLDERS.logs}/${jobId}/${position}`;
}

/** Cuts long text, though never between the halves of a surrogate pair. */
function* pieces(text: string): Generator<string> {
  for (let start = 0, end; start < text.length; start = end) {
    end = start + CHUNK_CHARACTERS;
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end--;
    yield text.slice(start, end);
  }
}
