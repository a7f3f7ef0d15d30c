import { decided } from '../../executor/operators/undecided.ts';
import { type Demand, demandAt, toProjection } from '../inference/demand.ts';
import type { LogicalNode } from '../logical/nodes.ts';
import { widenToStored } from './narrow-shuffles.ts';
import { demandsOf, isTableScan } from './plan-demands.ts';
import { rewriteBottomUp, type Rule } from './rule.ts';

/**
 * Tells each scan which fields the rest of the job reads, so that it fetches and builds no others.
 *
 *   map(l => l.price * l.discount) ← scan
 *   map(l => l.price * l.discount) ← scan(price, discount)
 */
export const narrowScans: Rule = (plan) => {
  const demands = demandsOf(plan, widenToStored);
  const afterRechecks = demandsAfterRechecks(demands);
  return rewriteBottomUp(plan, (node, original) => {
    if (!isTableScan(node)) return node;
    const onRecords = demands.get(original)!;
    const demand = node.splitRule.withPath ? demandAt(onRecords, '1') : onRecords;
    if (demand.kind === 'whole') return { ...node, escape: demand.escape };
    const after = afterRechecks.get(original);
    const projection = toProjection(demand);
    const pushdown = { ...node.pushdown, projection, afterFilters: after && toProjection(after) };
    return { ...node, pushdown, code: undefined };
  });
};

/** For each scan that stands in for filters: what is read of the rows that have passed them. */
function demandsAfterRechecks(demands: Map<LogicalNode, Demand>): Map<LogicalNode, Demand> {
  const byScan = new Map<LogicalNode, Demand>();
  for (const [node, demand] of demands) {
    if (node.kind !== 'map' || node.fn !== decided) continue;
    let scan = node.inputs[0]!;
    while (scan.kind === 'recheck') scan = scan.inputs[0]!;
    byScan.set(scan, demand);
  }
  return byScan;
}
