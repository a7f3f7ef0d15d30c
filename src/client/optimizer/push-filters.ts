import { scanFormat } from '../../executor/formats/registry.ts';
import { decided } from '../../executor/operators/undecided.ts';
import { conjunction, translateFilter, type Translation } from '../inference/predicates.ts';
import { step } from '../logical/narrow.ts';
import { lineageOf, type LogicalNode, type StepNode } from '../logical/nodes.ts';
import { isTableScan } from './plan-demands.ts';
import { rewriteTopDown, type Rule } from './rule.ts';

/**
 * Tells a scan of the comparisons that the filters after it begin with, so that it can skip the
 * files, row groups and rows that fail them. The filters stay, and decide on whatever is left.
 *
 *   filter(b) ← filter(a) ← scan
 *   filter(b) ← filter(a) ← scan(where a && b)
 *
 * Some readers can stand in for a filter that is nothing but such comparisons. That spares building
 * the fields that only the filter reads. Its function then sees just the rows that are left undecided.
 *
 *   map(decided) ← recheck(b) ← recheck(a) ← scan(where a && b)
 */
export const pushFilters: Rule = (plan) =>
  rewriteTopDown(plan, (last) => {
    const filters: StepNode[] = [];
    let scan = last;
    for (; scan.kind === 'filter'; scan = scan.inputs[0]!) filters.unshift(scan);
    // With paths, the filters take pairs, and a reader can test only rows.
    if (!isTableScan(scan) || scan.pushdown || scan.splitRule.withPath) return last;
    const [first, ...others] = filters.map(translate);
    if (!first) return last;
    const { predicate } = others.reduce<Translation>(conjunction, first);
    const firstIncomplete = [first, ...others, undefined].findIndex((one) => !one?.isComplete);
    const rechecks = filters.splice(
      0,
      scanFormat(scan.format).decidesFilters ? firstIncomplete : 0,
    );
    const afterFilters = rechecks.length > 0 ? 'all' : undefined;
    // The nodes are copied, since other readers of the scan must go on getting every row.
    let input: LogicalNode = {
      ...scan,
      pushdown: { projection: 'all', predicate, afterFilters },
      code: undefined,
    };
    for (const filter of rechecks) input = { ...filter, kind: 'recheck', inputs: [input] };
    if (afterFilters) input = { ...step('map', input, decided, 'keep'), origin: lineageOf(input) };
    for (const filter of filters) input = { ...filter, inputs: [input] };
    return input;
  });

function translate({ fn, code }: StepNode): Translation | undefined {
  const shipped = code?.captured().copyOf(fn);
  return shipped && translateFilter(shipped);
}
