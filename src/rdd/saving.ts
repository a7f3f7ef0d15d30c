import { recipe } from '../closures/recipe.ts';
import { addressOf } from '../files/paths.ts';
import { writeText } from '../files/text-output.ts';
import { operate } from '../lineage/narrow.ts';
import { SamplingRDD } from './sampling.ts';

/** Actions that write a folder of files, one for each partition, and then `_SUCCESS`. */
export abstract class SavingRDD<T> extends SamplingRDD<T> {
  /**
   * A record a line: strings as they are, and other values as JSON.
   * @example
   * await counts.map(([word, count]) => `${word}\t${count}`).saveAsTextFile('s3://bucket/counts');
   */
  async saveAsTextFile(path: string | URL): Promise<void> {
    const outputFolder = addressOf(path);
    const writing = operate([this.lineage], recipe(writeText, outputFolder));
    await this.app.act((action) => action.run(writing, { outputFolder }));
  }
}
