// A job that decodes what the thumbnails example has saved.
import { basename } from 'node:path';
import sharp from 'sharp';

async function describe({ path, thumbnail }) {
  const { format, width, height } = await sharp(thumbnail).metadata();
  const pixels = await sharp(thumbnail).raw().toBuffer();
  const middle = 4 * (width * (height / 2) + width / 2);
  const centre = [...pixels.subarray(middle, middle + 4)].map((level) => Math.round(level / 255));
  return { name: basename(path), format, width, height, cornerAlpha: pixels[3], centre };
}

export default (sc, [table]) =>
  sc
    .parquetFile(table)
    .map(describe)
    .sortBy(({ name }) => name)
    .collect();
