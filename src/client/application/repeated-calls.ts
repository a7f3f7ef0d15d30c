/*
 * Notices when a program is about to call a service twice for the same records.
 *
 * An RDD is computed anew whenever it is read, as in Spark. For arithmetic that costs only time. For
 * a step that calls a service it doubles the bill, and two readers of a `mapSettled` may disagree on
 * which records failed. The second reader is easy to miss: `sortBy` is one, as it samples its input.
 */
import { type CallPolicy, callsService } from '../../protocol/plan/calls.ts';
import type { StoringNode } from '../logical/nodes.ts';
import { ancestry, type LinkedNode, live, liveInputs } from '../physical/linked-node.ts';

/** Shares of an RDD's partitions add up to 1 only within rounding. */
const ONCE = 1 + 1e-9;

export class RepeatedCalls {
  /** By step: how many times the application's jobs have gone over its records. */
  readonly #passes = new Map<number, number>();
  readonly #stored = new WeakSet<StoringNode>();

  /** Follows a job's plan from its end, and gives the steps that it takes beyond one pass. */
  note(last: LinkedNode, partitions: readonly number[]): CallPolicy[] {
    const repeated: CallPolicy[] = [];
    const reads = new Map([[live(last), partitions.length / last.partitionCount]]);
    for (const node of ancestry(last).toReversed()) {
      const { operation, partitionCount } = node;
      const passes = this.#timesComputed(node, reads.get(node)!);
      const isProduct = operation.kind === 'operator' && operation.pairing === 'product';
      for (const input of liveInputs(node)) {
        const each = isProduct ? partitionCount / input.partitionCount : 1;
        reads.set(input, (reads.get(input) ?? 0) + passes * each);
      }
      const step = operation.kind === 'operator' && operation.calls;
      if (!step || !(callsService(step) || step.method === 'mapSettled')) continue;
      const total = (this.#passes.get(step.id) ?? 0) + passes;
      this.#passes.set(step.id, total);
      if (total > ONCE) repeated.push(step);
    }
    return repeated;
  }

  #timesComputed({ operation, owner }: LinkedNode, reads: number): number {
    if (owner) {
      const isNew = !this.#stored.has(owner);
      this.#stored.add(owner);
      return Number(isNew);
    }
    // `take` and `show` want only a few records, which is not worth a warning.
    const stopsEarly =
      operation.kind === 'steps' && operation.steps.some(({ op }) => op === 'limit');
    return stopsEarly ? 0 : reads;
  }
}
