import { SparkContext, type RDD } from 'flashover';

export const lengths: RDD<[string, number]> = new SparkContext()
  .textFile('words.txt')
  .map((line) => [line, line.length]);

// @ts-expect-error The records are typed, and not `any`.
export const wrong: Promise<string[]> = lengths.values().collect();
