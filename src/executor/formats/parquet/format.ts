import { splitFiles, type FilePartition, type FileSplit } from '../../../data/files/splits.ts';
import { withFolderFields } from '../folder-fields.ts';
import type { AnnotationTools, ScanFormat } from '../format.ts';
import { isTableFile } from '../tables/model.ts';
import { countTables, readTables, withSchemaPerPartition } from '../tables/scan.ts';
import { findUnsharedPaths, surveySchemas, type MergedSplit } from './merged-columns.ts';
import { PARQUET_RULES, type ParquetFileOptions } from './options.ts';
import type { DigestedFile } from './schema-digests.ts';

/** A path may lead to a table as well as to plain files, so the reader is the one for both. */
export const parquetScan: ScanFormat<ParquetFileOptions> = {
  rules: PARQUET_RULES,
  subfolders: 'partitions',
  takesPushdown: true,
  decidesFilters: true,
  listing: () => ({ as: { format: 'parquet' } }),
  split: splitFiles,
  annotate,
  surveyor: surveySchemas,
  counter: countTables,
  reader: readTables,
};

async function annotate(
  partitions: readonly FilePartition[],
  { patterns, surveyGroups }: AnnotationTools<ParquetFileOptions>,
): Promise<FilePartition[]> {
  const plainFiles = partitions.flat().filter((split) => split.start === 0 && !isTableFile(split));
  const paths = await findUnsharedPaths(plainFiles, surveyGroups);
  const unsharedPaths = paths.length > 0 ? paths : undefined;
  const merged = (split: FileSplit): MergedSplit & DigestedFile => ({
    ...split,
    schemaDigest: undefined,
    unsharedPaths,
  });
  const annotated = partitions.map((partition) => partition.map(merged));
  return withFolderFields(withSchemaPerPartition(annotated), patterns);
}
