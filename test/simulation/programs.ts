const NUMBERS = Array.from({ length: 30 }, (_, i) => i);

/** A cache and a shuffle that several actions share, two of them side by side. */
async function sums(sc, print) {
  const [mapped, reduced] = [sc.longAccumulator(), sc.longAccumulator()];
  const pairs = sc
    .parallelize(NUMBERS, 3)
    .map((n) => (mapped.add(1), [n % 4, n]))
    .cache();
  const totals = pairs.reduceByKey((a, b) => a + b, 2).map((pair) => (reduced.add(1), pair));
  print('start');
  const collected = await totals.collect();
  print(`${collected.length} keys`);
  const [count] = await Promise.all([pairs.count(), totals.saveAsTextFile('s3://files/sums')]);
  print('saved');
  return { collected, count, mapped: mapped.value, reduced: reduced.value };
}

/** Two stages side by side, and tasks of one stage that need the same persisted partitions. */
async function joined(sc, print) {
  const seen = sc.longAccumulator();
  const small = sc
    .parallelize([1, 2, 3, 4], 2)
    .map((n) => (seen.add(n), n))
    .cache();
  const names = sc.parallelize(NUMBERS, 1).map((n) => (seen.add(100), [n, `#${n}`]));
  const rows = await small.cartesian(small).join(names, 2).collect();
  await small.unpersist();
  print('joined');
  return { rows, seen: seen.value };
}

/** A save that replaces another, and one that fails and must leave nothing. */
async function saves(sc, print) {
  const numbers = sc.parallelize(NUMBERS, 3);
  await numbers.saveAsTextFile('s3://files/twice');
  await sc.parallelize(['new', 'newer'], 2).saveAsTextFile('s3://files/twice', { overwrite: true });
  const failing = numbers.map((n) => (n < 29 ? n : n.no.such.field));
  print(await failing.saveAsTextFile('s3://files/never').catch((error) => error.name));
  return null;
}

export const PROGRAMS = { sums, joined, saves };
