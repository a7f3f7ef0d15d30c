// Decides, from a file's schema, which of its leaves a scan reads and what it does with them.
import { getOrCreate } from '../../../base/support/collections.ts';
import { FileError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import type { Pushdown } from '../pushdown.ts';
import type { FileView } from './file-view.ts';
import { LeafStatistics } from './filter/bounds.ts';
import { bind, usesOf, type Condition } from './filter/condition.ts';
import { filterStages, type FilterStage } from './filter/row-filter.ts';
import type { Footer } from './metadata/footer.ts';
import { leavesOf, type Field, type Leaf } from './metadata/schema.ts';
import type { ParquetFileOptions } from './options.ts';
import type { Layout } from './rows/column-code.ts';
import { cheapest, project } from './rows/projection.ts';
import { rowBuilder, type RowBuilder } from './rows/row-builder.ts';
import type { Converter } from './values/converter.ts';
import { converterOf } from './values/leaf-types.ts';

export interface ScanPlan {
  /** The leaves to read. Of one that has no converter, only the levels are wanted. */
  readonly leaves: readonly { readonly leaf: Leaf; readonly converter: Converter | undefined }[];
  /** Builds the projection. */
  readonly rows: RowPlan;
  /** Where the scan stands in for filters: builds the rows that have surely passed them. */
  readonly decidedRows: RowPlan | undefined;
  readonly condition: Condition;
  readonly stages: readonly FilterStage[];
  /** For the leaves that the condition uses. */
  readonly statistics: ReadonlyMap<Leaf, LeafStatistics>;
}

export interface RowPlan {
  /** The places of the columns that must have been read. */
  readonly needs: readonly number[];
  readonly build: RowBuilder;
}

export interface ScanRequest {
  readonly path: string;
  readonly view: FileView;
  readonly options: ParquetFileOptions;
  readonly pushdown: Pushdown;
}

export function planScan(footer: Footer, request: ScanRequest): ScanPlan {
  const { path, view, options, pushdown } = request;
  const row = wholeRow(footer, request);
  const projected = project(row, pushdown.projection);
  const decided = pushdown.afterFilters && project(row, pushdown.afterFilters);
  const shapes = decided ? [decided, projected] : [projected];
  const built = new Set(shapes.flatMap((shape) => leavesOf(shape)));

  const converters = new Map<Leaf, Converter>();
  function converter(leaf: Leaf): Converter {
    return getOrCreate(converters, leaf, () => {
      const asStored = converterOf(leaf, path, options);
      return view.adapt?.(leaf, asStored) ?? asStored;
    });
  }
  const kindOf: Layout['kindOf'] = (leaf) => converter(leaf).kind;
  const choose = (among: readonly Leaf[]): Leaf | undefined =>
    cheapest(among.filter((leaf) => built.has(leaf))) ?? cheapest(among);
  const condition = bind(pushdown.predicate ?? { kind: 'and', operands: [] }, {
    row,
    kindOf,
    choose,
  });

  const uses = usesOf(condition);
  const leaves = [...new Set([...built, ...uses.map(({ leaf }) => leaf)])];
  const withValues = new Set(shapes.flatMap((shape) => leavesOf(shape, 'with values')));
  for (const { leaf, needsValues } of uses) if (needsValues) withValues.add(leaf);
  const places = new Map(leaves.map((leaf, place) => [leaf, place]));
  const layout: Layout = { kindOf, placeOf: (leaf) => places.get(leaf)! };
  const planRows = (shape: Field): RowPlan => ({
    needs: leavesOf(shape).map(layout.placeOf),
    build: rowBuilder(shape, layout),
  });
  return {
    leaves: leaves.map((leaf) => ({
      leaf,
      converter: withValues.has(leaf) ? converter(leaf) : undefined,
    })),
    rows: planRows(projected),
    decidedRows: decided && planRows(decided),
    condition,
    stages: filterStages(condition, layout),
    statistics: new Map(
      uses.map(({ leaf }) => [leaf, new LeafStatistics(leaf, converter(leaf), footer)]),
    ),
  };
}

/** The row as the program sees it. */
export function wholeRow(
  footer: Footer,
  { path, view, options }: Omit<ScanRequest, 'pushdown'>,
): Field {
  const known = view.columnsOf(footer);
  const names = options.columns ?? [...known.keys()];
  const missing = names.find((name) => !known.has(name));
  if (missing !== undefined) {
    throw new FileError(
      `${path} has no column ${show(missing)}. Choose among: ${[...known.keys()].join(', ')}.`,
    );
  }
  const fields = new Map(names.map((name) => [name, known.get(name)!]));
  return { kind: 'struct', fields, definition: 0, repetition: 0 };
}
