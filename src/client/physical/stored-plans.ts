import { unlessAborted } from '../../base/support/abort.ts';
import { parentsFirst } from '../../base/support/collections.ts';
import type { LogicalNode } from '../logical/nodes.ts';
import {
  ancestry,
  type LinkedNode,
  live,
  liveInputs,
  servingPlan,
  storedIdOf,
} from './linked-node.ts';

/**
 * The shuffles and caches of an application, so that each is computed once.
 *
 * The first action to plan one proposes its plan, and actions that run beside it use the same. Once
 * a job has succeeded with it, the plan is settled: its captured values hold for every later action.
 * A proposal that no job has succeeded with is withdrawn when its action ends.
 */
export class StoredPlans {
  readonly #plans = new WeakMap<LogicalNode, readonly LinkedNode[]>();
  readonly #settled = new WeakSet<LinkedNode>();
  /** The ids of those that have every partition stored. */
  readonly #complete = new Set<number>();
  /** The job that is computing each, by id. */
  readonly #computing = new Map<number | string, Promise<unknown>>();

  /** The plans of a node of the lineage, proposed or settled. Narrowed shuffles make it several. */
  plansOf(owner: LogicalNode): readonly LinkedNode[] {
    return this.#plans.get(owner) ?? [];
  }

  settledPlansOf(owner: LogicalNode): LinkedNode[] {
    return this.plansOf(owner).filter((node) => this.#settled.has(node));
  }

  propose(node: LinkedNode): void {
    this.#plans.set(node.owner!, [...this.plansOf(node.owner!), node]);
  }

  withdraw(node: LinkedNode): void {
    if (this.#settled.has(node)) return;
    this.#plans.set(
      node.owner!,
      this.plansOf(node.owner!).filter((other) => other !== node),
    );
  }

  isComplete(node: LinkedNode): boolean {
    return this.#complete.has(storedIdOf(node)!);
  }

  isBeingComputed(node: LinkedNode): boolean {
    return this.#computing.has(storedIdOf(node)!);
  }

  /** Notes a job's success, and the ids of what it left with every partition stored. */
  settle(last: LinkedNode, complete: readonly number[]): void {
    for (const id of complete) this.#complete.add(id);
    for (const node of ancestry(last)) {
      if (!node.owner) continue;
      this.#settled.add(node);
      if (!servingPlan(this.plansOf(node.owner), node.narrowing?.keeps)) this.propose(node);
    }
  }

  /**
   * Runs a job once no other is computing a shuffle or a cache that this one would compute. If that
   * other job fails or is cancelled, this one computes them in its place. Jobs that share a
   * step with `perSecond` take turns too, since each has a driver that would give out the whole rate.
   */
  async inTurn<T>(last: LinkedNode, signal: AbortSignal, runJob: () => Promise<T>): Promise<T> {
    for (;;) {
      const ids = [
        ...this.incomplete(last).map((node) => storedIdOf(node)!),
        ...this.#ratesUsedBy(last),
      ];
      const others = ids.flatMap((id) => this.#computing.get(id) ?? []);
      if (others.length > 0) {
        await unlessAborted(signal, Promise.allSettled(others));
        continue;
      }
      const job = runJob().finally(() => {
        for (const id of ids) this.#computing.delete(id);
      });
      for (const id of ids) this.#computing.set(id, job);
      return job;
    }
  }

  #ratesUsedBy(last: LinkedNode): string[] {
    return this.#toCompute(last).flatMap(({ operation }) =>
      operation.kind === 'operator' && operation.calls?.perSecond
        ? `rate ${operation.calls.id}`
        : [],
    );
  }

  #toCompute(last: LinkedNode, isEdge?: (node: LinkedNode) => boolean): LinkedNode[] {
    return parentsFirst(live(last), (node) =>
      this.isComplete(node) || isEdge?.(node) ? [] : liveInputs(node),
    );
  }

  /** The shuffles and caches that a job would compute, inputs first. It looks behind no `isEdge`. */
  incomplete(last: LinkedNode, isEdge?: (node: LinkedNode) => boolean): LinkedNode[] {
    return this.#toCompute(last, isEdge).filter((node) => node.owner && !this.isComplete(node));
  }
}
