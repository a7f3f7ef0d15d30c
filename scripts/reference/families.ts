// RDD and SparkContext get their members from a chain of base classes, one for each file.
import { basename } from 'node:path';
import type { DeclarationReflection } from 'typedoc';

/** By file name, in the order shown. Any other file comes last, under its own name. */
const TITLES: Readonly<Record<string, string>> = {
  mapping: 'Transforming records and partitions',
  arranging: 'Placing and sorting',
  grouping: 'Grouping by key',
  joining: 'Combining and joining RDDs',
  sampling: 'Sampling',
  taking: 'Actions on records',
  reducing: 'Actions that reduce',
  statistics: 'Actions on numbers',
  saving: 'Saving',
  base: 'Describing and persisting',
  'spark-context': 'Making RDDs and running jobs',
  reading: 'Reading files and stores',
  tables: 'Reading lake tables and Avro',
  'context-base': 'Settings, shared values and stopping',
};

/** Members by the title of their family, which is the file that declares them. */
export function familiesOf(
  members: readonly DeclarationReflection[],
): [title: string, members: DeclarationReflection[]][] {
  const files = new Set([...Object.keys(TITLES), ...members.map(fileOf)]);
  return [...files].flatMap((file) => {
    const family = members.filter((member) => fileOf(member) === file);
    const title = TITLES[file] ?? file[0]!.toUpperCase() + file.slice(1).replaceAll('-', ' ');
    return family.length > 0 ? [[title, family]] : [];
  });
}

function fileOf(member: DeclarationReflection): string {
  const { sources } = member.sources ? member : (member.getAllSignatures()[0] ?? member);
  return basename(sources?.[0]?.fileName ?? 'other', '.ts');
}
