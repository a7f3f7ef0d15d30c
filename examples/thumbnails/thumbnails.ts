import { perWorker, type SparkContext } from 'flashover';
import sharp from 'sharp';

const SIZE = 128;

/** Each worker sets the native library up and draws the mask once, for all of its tasks. */
const roundedCorners = perWorker(() => {
  // Tasks already keep every core busy, and no photo is read twice.
  sharp.concurrency(1);
  sharp.cache(false);
  const square = `width="${SIZE}" height="${SIZE}"`;
  return sharp(Buffer.from(`<svg ${square}><rect ${square} rx="16"/></svg>`))
    .png()
    .toBuffer();
});

/**
 * Saves a Parquet table with the path of each photo and a WebP thumbnail of it. It gives their
 * number, and the files that are no images. It needs `npm install sharp`.
 *
 *   flashover run examples/thumbnails/thumbnails.ts <folder or glob of photos> <output>
 */
export default async function thumbnails(
  sc: SparkContext,
  [photos, output]: string[],
): Promise<{ made: number; unreadable: string[] }> {
  if (!photos || !output) throw new Error('Name a folder or a glob of photos, and an output.');

  const outcomes = sc
    .binaryFiles(photos)
    .mapSettled(async ([path, bytes]) => ({ path, thumbnail: await thumbnailOf(bytes) }), {
      maxRejected: 100,
    })
    .persist();
  const made = outcomes.flatMap((one) => (one.status === 'fulfilled' ? [one.value] : []));
  const unreadable = outcomes.flatMap((one) =>
    one.status === 'rejected' ? [`${one.record[0]}: ${one.reason.message}`] : [],
  );

  await made.saveAsParquetFile(output);
  return { made: await made.count(), unreadable: await unreadable.collect() };
}

async function thumbnailOf(photo: Buffer): Promise<Buffer> {
  return sharp(photo, { autoOrient: true })
    .resize(SIZE, SIZE)
    .composite([{ input: await roundedCorners.value, blend: 'dest-in' }])
    .webp()
    .toBuffer();
}
