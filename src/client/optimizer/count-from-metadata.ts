import { scanFormat } from '../../executor/formats/registry.ts';
import { count } from '../../executor/operators/index.ts';
import { rewriteBottomUp, type Rule } from './rule.ts';

/**
 * Answers a bare `count()` from what the files say of themselves, where the format has that.
 *
 *   count ← scan
 *   scan(counts rows)
 */
export const countFromMetadata: Rule = (plan) =>
  rewriteBottomUp(plan, (node) => {
    const [scan] = node.inputs;
    const isCount = node.kind === 'operator' && node.operator.make === count;
    if (!isCount || scan?.kind !== 'scan' || !scanFormat(scan.format).counter) return node;
    // Its splits would have each count paired with a path.
    if (scan.splitRule.withPath) return node;
    return { ...scan, countsRows: true, code: undefined };
  });
