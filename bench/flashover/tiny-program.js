// tiny.ts as a program that Node runs itself, with nothing to compile.
import { SparkContext } from 'flashover';

const sc = new SparkContext();
const squares = sc.parallelize([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]).map((n) => n * n);
console.log(JSON.stringify(await squares.reduce((a, b) => a + b)));
await sc.stop();
