// The checks that run jobs. Their functions capture nothing, so that they are shipped by their text.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createTempFolder, removeTempFolder } from '../../base/support/temp-folder.ts';
import type { SparkContext } from '../../client/rdd/spark-context.ts';
import { SUCCESS } from '../../data/files/output-names.ts';
import { addressOf } from '../../data/files/paths.ts';
import { trialFolderName } from '../../protocol/plan/driver-protocol.ts';
import type { Check, Verdict } from './findings.ts';

const MAX_LISTING_MS = 30_000;

export function smallJobCheck(sc: SparkContext): Check {
  return {
    check: 'A job with a shuffle, a cache and a save',
    cure: "Look at the driver's and the task function's logs. Tasks in a VPC need a route to S3.",
    async run() {
      const counts = sc
        .range(0, 1000, 1, 4)
        .map((n): [number, number] => [n % 10, 1])
        .reduceByKey((a, b) => a + b, 2)
        .cache();
      const total = await counts.values().sum();
      // A local path goes through the stack's own bucket, so this needs no bucket of the user's.
      const folder = createTempFolder();
      try {
        await counts.saveAsTextFile(join(folder, 'out'));
        if (total === 1000 && existsSync(join(folder, 'out', SUCCESS)))
          return 'gives the right answer';
      } finally {
        removeTempFolder(folder);
      }
      const cure =
        'This is a fault of Flashover. Please report it, with the output of doctor --json.';
      return { status: 'failed', summary: `counted ${total} of 1000 records`, cure };
    },
  };
}

export function readCheck(sc: SparkContext, path: string, index: number): Check {
  return {
    check: `Reading path ${index + 1}`,
    subject: path,
    cure: "Check the path, and that its bucket is in the construct's readBuckets or writeBuckets.",
    async run(): Promise<Verdict> {
      const patience = AbortSignal.timeout(MAX_LISTING_MS);
      const bytes = sc.binaryRecords(path, 1, { recursive: true });
      try {
        const first = await sc.withSignal(patience, () => bytes.take(1));
        if (first.length > 0) return 'the driver can list it, and a task can read it';
        return { status: 'warning', summary: 'it holds no data', cure: 'Name a path that does.' };
      } catch (error) {
        if (!patience.aborted) throw error;
        const summary = `no answer within ${MAX_LISTING_MS / 1000} s`;
        return { status: 'warning', summary, cure: 'Name one file, or a smaller folder.' };
      }
    },
  };
}

/** Saves in a hidden folder inside the path, and has the driver remove it. */
export function writeCheck(sc: SparkContext, path: string, index: number): Check {
  return {
    check: `Writing path ${index + 1}`,
    subject: path,
    cure: "Give an s3:// path, whose bucket is in the construct's writeBuckets.",
    async run() {
      const { application } = sc;
      const parent = addressOf(path, application.settings).replace(/\/+$/, '');
      if (parent.startsWith('file:')) throw new Error('This path is on your own machine.');
      const trialFolder = `${parent}/${trialFolderName(sc.applicationId)}`;
      const remove = () => application.ask({ call: 'clean', trialFolder });
      try {
        await sc.range(0, 1, 1, 1).saveAsTextFile(trialFolder);
      } catch (error) {
        await remove().catch(() => {});
        throw error;
      }
      await remove();
      return 'a task can write there, and the driver can publish and remove';
    },
  };
}
