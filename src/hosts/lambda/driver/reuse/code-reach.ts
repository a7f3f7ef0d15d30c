// What some shipped functions reach, which decides what else their results may depend on.
import type { Node, Snapshot, Value } from '../../../../closures/snapshot.ts';
import { digestOf, nodesReachedFrom } from '../../../../closures/snapshot-edges.ts';
import { sha256 } from '../../../../base/support/digest.ts';

export interface CodeReach {
  /** A digest of the functions' text alone. */
  readonly functions: string;
  /** A digest of the functions with all that they capture. */
  readonly values: string;
  readonly usesPackages: boolean;
  /** Whether it may read environment variables, or the files that go with the job. */
  readonly looksOutside: boolean;
  readonly accumulates: boolean;
  /** Whether it reads a store whose content has no version, through `fromSource`. */
  readonly readsCustomSource: boolean;
}

const PACKAGE_KINDS = new Set<Node['kind']>(['package', 'require', 'import', 'remade']);
const WAYS_OUT = /\b(process|globalThis|global|eval|Function)\b/;

export function reachOf(snapshot: Snapshot, roots: readonly Value[]): CodeReach {
  const nodes = nodesReachedFrom(snapshot, roots);
  const library = new Set(nodes.flatMap((node) => (node.kind === 'library' ? node.name : [])));
  const texts = nodes.flatMap((node) => (node.kind === 'function' ? node.expression : []));
  const usesPackages = nodes.some(({ kind }) => PACKAGE_KINDS.has(kind));
  return {
    functions: sha256(JSON.stringify(texts)),
    values: digestOf(snapshot, roots),
    usesPackages,
    looksOutside:
      usesPackages || library.has('pipe') || library.has('SparkFiles') || nodes.some(isWayOut),
    accumulates: library.has('accumulatorInTask'),
    readsCustomSource: library.has('readCustom'),
  };
}

/** For a snapshot that is too large to look into, and so may reach anything. */
export function unknownReach(values: string): CodeReach {
  return {
    functions: '',
    values,
    usesPackages: true,
    looksOutside: true,
    accumulates: true,
    readsCustomSource: true,
  };
}

function isWayOut(node: Node): boolean {
  if (node.kind === 'function') return WAYS_OUT.test(node.expression);
  if (node.kind !== 'builtin') return false;
  return node.module !== undefined || WAYS_OUT.test(node.path[0] ?? 'globalThis');
}
