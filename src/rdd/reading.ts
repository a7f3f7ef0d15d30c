import { recipe } from '../closures/recipe.ts';
import { patternsOf } from '../files/paths.ts';
import { splitFiles } from '../files/splits.ts';
import { readText, type TextFileOptions } from '../files/text-input.ts';
import { source } from '../lineage/sources.ts';
import { demand, knownOptions, partitionCount } from '../support/arguments.ts';
import { byType } from './arguments.ts';
import { ContextBase } from './context-base.ts';
import type { RDD } from './rdd.ts';

/** The least number of partitions, and the options. Either may be left out. */
export type ReadArguments<Options> =
  [minPartitions?: number, options?: Options] | [options: Options];

/** The ways to make an RDD from files. Nothing is listed or read before an action. */
export abstract class ReadingContext extends ContextBase {
  /**
   * The lines of a file, a folder, a glob, or several of those with commas between them.
   * @example
   * sc.textFile('s3://logs/2026-*.txt,local/extra.txt');
   */
  textFile(path: string | URL, ...args: ReadArguments<TextFileOptions>): RDD<string> {
    const [least = this.defaultMinPartitions, given = {}] = byType('textFile', args, [
      'number',
      'object',
    ]);
    const { invalidBytes = 'fail' } = knownOptions<TextFileOptions>('textFile', given, [
      'invalidBytes',
    ]);
    demand(
      ['fail', 'replace'].includes(invalidBytes),
      'invalidBytes',
      "'fail' or 'replace'",
      invalidBytes,
    );
    const patterns = patternsOf(path);
    partitionCount(least);
    const lines = source(recipe(readText, { invalidBytes }), async (action) =>
      splitFiles(await action.list(patterns), least),
    );
    return this.createRdd(`textFile ${String(path)}`, lines);
  }
}
