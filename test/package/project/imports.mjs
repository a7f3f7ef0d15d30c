import { SparkContext } from 'flashover';

const skipped = new Set(['not']);
const sc = new SparkContext();
const counts = await sc
  .textFile('words.txt')
  .flatMap((line) => line.split(' '))
  .filter((word) => !skipped.has(word))
  .map((word) => [word, 1])
  .reduceByKey((a, b) => a + b)
  .sortBy(([word, count]) => [-count, word])
  .collect();
console.log(JSON.stringify(counts));
await sc.stop();
