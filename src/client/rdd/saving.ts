import { recipe } from '../../closures/recipe.ts';
import { outputAddress } from '../../data/files/paths.ts';
import type { Pair } from '../../data/records/pair.ts';
import type { CsvSaveOptions } from '../../executor/formats/csv/options.ts';
import { findTypes, writeFiles } from '../../executor/formats/file-operators.ts';
import type { ObjectSaveOptions } from '../../executor/formats/object/options.ts';
import { checkedOptions } from '../../executor/formats/options.ts';
import { settledOptions, type SaveOptions } from '../../executor/formats/save-options.ts';
import type { ParquetSaveOptions } from '../../executor/formats/parquet/save-options.ts';
import { saveFormat, type SaveFormatName } from '../../executor/formats/registry.ts';
import type { SequenceSaveOptions } from '../../executor/formats/sequence/options.ts';
import { keepsOldFiles } from '../../protocol/plan/save.ts';
import type { Action } from '../application/action.ts';
import { operate } from '../logical/narrow.ts';
import { typedInputsOf, withFolderTypes, withInputTypes } from './known-types.ts';
import type { RDD } from './rdd.ts';
import { SamplingMethods } from './sampling.ts';

/** Actions that write a folder of files, one for each partition, and then `_SUCCESS`. */
export abstract class SavingMethods<T> extends SamplingMethods<T> {
  /**
   * Writes a record a line: strings as they are, and other values as JSON.
   * @example
   * await counts.map(([word, count]) => `${word}\t${count}`).saveAsTextFile('s3://bucket/counts');
   */
  async saveAsTextFile(path: string | URL, options: SaveOptions = {}): Promise<void> {
    await this.save('saveAsTextFile', 'text', path, options);
  }

  /**
   * Writes JSON Lines, a record a line.
   * @example
   * await events.saveAsJsonFile('out/events', { compression: 'gzip', overwrite: true });
   */
  async saveAsJsonFile(path: string | URL, options: SaveOptions = {}): Promise<void> {
    await this.save('saveAsJsonFile', 'json', path, options);
  }

  /**
   * Writes CSV: a row for each object or array, under a header in each file.
   * @example
   * await counts.saveAsCsvFile('out/counts', { columns: ['word', 'count'], escapeFormulas: true });
   */
  async saveAsCsvFile(path: string | URL, options: CsvSaveOptions = {}): Promise<void> {
    await this.save('saveAsCsvFile', 'csv', path, options);
  }

  /**
   * Writes Parquet, a row for each object.
   * @example
   * await trips.saveAsParquetFile('out/trips', { schema: { city: 'string', fares: ['number'] } });
   */
  async saveAsParquetFile(path: string | URL, options: ParquetSaveOptions = {}): Promise<void> {
    await this.save('saveAsParquetFile', 'parquet', path, options);
  }

  /**
   * Writes pairs of strings, numbers, booleans or bytes as SequenceFiles, for Hadoop and Spark.
   * @example
   * await counts.saveAsSequenceFile('out/counts', { keyClass: 'Text', valueClass: 'LongWritable' });
   */
  async saveAsSequenceFile(
    this: RDD<Pair>,
    path: string | URL,
    options: SequenceSaveOptions = {},
  ): Promise<void> {
    await this.save('saveAsSequenceFile', 'sequence', path, options);
  }

  /**
   * Writes any records that a shuffle can keep, for `objectFile` to read.
   * @example
   * await points.saveAsObjectFile('out/points', { compression: 'deflate' });
   */
  async saveAsObjectFile(path: string | URL, options: ObjectSaveOptions = {}): Promise<void> {
    await this.save('saveAsObjectFile', 'object', path, options);
  }

  /** @internal */
  protected async save(
    method: string,
    format: SaveFormatName,
    path: string | URL,
    given: object,
  ): Promise<void> {
    const { rules, typing } = saveFormat(format);
    const { app, lineage } = this;
    let options = settledOptions(checkedOptions(method, given, rules));
    const { overwrite, append, partitionBy } = options;
    const folder = outputAddress(path, app.settings, overwrite === true);
    const target = { outputFolder: folder, overwrite, append, partitionBy };
    let stored: RDD<unknown> | undefined;

    const run = async (action: Action): Promise<void> => {
      if (!typing?.isStated(options) && typedInputsOf(lineage, format).length > 0) {
        action.capture(lineage);
        options = await withInputTypes(action, { lineage, format }, options);
      }
      if (keepsOldFiles(target)) {
        action.capture(lineage);
        options = await withFolderTypes(action, { folder, format }, options);
      }
      if (typing && !typing.isStated(options)) {
        // Finding the types is a pass of its own. The records are stored, so that each is computed once.
        // Drafts of them are stored at a level that does not compress, which would take most of the time.
        const records = typing.makesDrafts
          ? operate([lineage], recipe(writeFiles, format, folder, options))
          : lineage;
        const level = typing.makesDrafts ? 'MEMORY_ONLY' : 'DISK_ONLY';
        stored = this.derive('stored to find its types', records).persist(level);
        const finding = operate([stored.lineage], recipe(findTypes, format, options));
        options = typing.withTypes(options, (await action.run(finding)).flat());
      }
      const inputs = [stored?.lineage ?? lineage];
      await action.run({ kind: 'write', inputs, format, folder, options }, target);
    };
    try {
      await app.act(run);
    } finally {
      await stored?.unpersist();
    }
  }
}
