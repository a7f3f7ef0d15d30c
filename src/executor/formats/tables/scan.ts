// Reads partitions of Parquet splits, some or all of which belong to tables.
import type { FilePartition, FileSplit } from '../../../data/files/splits.ts';
import type { Operator } from '../../operators/flow.ts';
import type { ParquetSplit } from '../parquet/folder-fields.ts';
import type { OpenFile } from '../open-file.ts';
import { plainView, withConstants, type FileView } from '../parquet/file-view.ts';
import type { ParquetFileOptions } from '../parquet/options.ts';
import { countParquet, loadParquet, readParquet, type ViewMaker } from '../parquet/read-parquet.ts';
import type { Predicate, Pushdown } from '../pushdown.ts';
import { conformingView } from './conform.ts';
import { DeleteFinder } from './deletes.ts';
import { isTableFile, type TableSchema, type TableSplit } from './model.ts';
import { canSkip } from './skipping.ts';

export function readTables(options: ParquetFileOptions, pushdown: Pushdown): Operator {
  return withTables(
    (viewOf) => readParquet(options, pushdown, viewOf),
    options,
    pushdown.predicate,
  );
}

export function countTables(options: ParquetFileOptions): Operator {
  return withTables((viewOf) => countParquet(options, viewOf), options);
}

/** Leaves a schema only on the first of the splits in each partition that share it. */
export function withSchemaPerPartition<Split extends FileSplit>(
  partitions: readonly FilePartition<Split>[],
): FilePartition<Split>[] {
  let current: TableSchema | undefined;
  return partitions.map((partition) => {
    let stated: TableSchema | undefined;
    return partition.map((split) => {
      if (!isTableFile(split)) return split;
      current = split.schema ?? current;
      return { ...split, schema: current === stated ? undefined : (stated = current) };
    });
  });
}

function withTables(
  operatorWith: (viewOf?: ViewMaker) => Operator,
  options: ParquetFileOptions,
  predicate?: Predicate,
): Operator {
  const operator: Operator = (inputs, context) => {
    let schema: TableSchema;
    const splits = (context.split as FilePartition<ParquetSplit>).flatMap((split) => {
      if (!isTableFile(split)) return [split];
      schema = split.schema ?? schema;
      const whole = { ...split, schema, fields: schema.takesFolderFields ? split.fields : [] };
      return predicate && canSkip(whole, predicate, options) ? [] : [whole];
    });
    const finder = new DeleteFinder(context.store);
    const viewOf: ViewMaker = (file, split) =>
      isTableFile(split) ? tableView(file, split as TableSplit, options, finder) : plainView(split);
    return operatorWith(viewOf)(inputs, { ...context, split: splits });
  };
  async function prepare(partition: unknown): Promise<void> {
    const hasDeletes = (split: FileSplit) => isTableFile(split) && split.entry.deletes.length > 0;
    if ((partition as FilePartition).some(hasDeletes)) await loadParquet();
    await operatorWith().prepare?.(partition);
  }
  return Object.assign(operator, { prepare });
}

function tableView(
  file: OpenFile,
  split: TableSplit,
  options: ParquetFileOptions,
  finder: DeleteFinder,
): FileView {
  const { partition, deletes } = split.entry;
  const { columnsOf, adapt } = conformingView(split.schema, {
    path: file.path,
    partition,
    options,
  });
  return {
    columnsOf: (footer) => withConstants(columnsOf(footer), split.fields),
    adapt,
    markDeleted: deletes.length > 0 ? (rows) => finder.mark(rows, file, split) : undefined,
  };
}
