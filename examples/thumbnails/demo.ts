import { mkdir, writeFile } from 'node:fs/promises';
import type { SparkContext } from 'flashover';
import sharp from 'sharp';
import thumbnails from './thumbnails.ts';

/**
 * Runs thumbnails.ts on three made-up photos and a broken one. It needs `npm install sharp`.
 *
 *   flashover run examples/thumbnails/demo.ts <new folder>
 */
export default async function (sc: SparkContext, [folder]: string[]): Promise<unknown> {
  if (!folder) throw new Error('Name a new folder for the photos and their thumbnails.');
  const photos = `${folder}/photos`;
  await mkdir(photos, { recursive: true });
  for (const background of ['red', 'lime', 'blue']) {
    const photo = sharp({ create: { width: 1600, height: 1200, channels: 3, background } });
    await photo.toFile(`${photos}/${background}.jpg`);
  }
  await writeFile(`${photos}/broken.jpg`, 'This is no photo.');
  return thumbnails(sc, [photos, `${folder}/thumbnails`]);
}
