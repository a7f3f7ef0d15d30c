const { SparkContext } = require('flashover');

const skipped = 'not';
new SparkContext()
  .textFile('words.txt')
  .flatMap((line) => line.split(' ').filter((word) => word !== skipped))
  .countByValue()
  .then((counts) => [...counts].sort((a, b) => b[1] - a[1] || a[0].localeCompare(b[0])))
  .then((counts) => console.log(JSON.stringify(counts)));
