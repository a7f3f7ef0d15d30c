"""The workloads. Records are plain tuples, which pickle fastest."""

from math import dist
from operator import add

MODULUS = 1009
DAMPING = 0.85
CLUSTERS = 10
ROUNDS = 10


def word_count(sc, prose):
    return top(sc.textFile(prose).flatMap(str.split).map(lambda word: (word, 1)).reduceByKey(add))


def scan(sc, visits):
    long_visits = fields(sc, visits).filter(lambda f: f[2] == "NZ" and int(f[4]) > 300)
    return totals(long_visits.map(lambda f: int(f[3])))


def aggregate_strings(sc, visits):
    spent = fields(sc, visits).map(lambda f: (f[0], int(f[3])))
    return totals(spent.reduceByKey(add).values())


def aggregate_tuples(sc, visits):
    spent = fields(sc, visits).map(lambda f: ((int(f[1]), f[2]), int(f[3])))
    return totals(spent.reduceByKey(add).values())


def join(sc, customer_file, order_file):
    def keyed_customer(f):
        customer = (int(f[0]), f[1], f[2], f[3], int(f[4]))
        return customer[0], customer

    def keyed_order(f):
        order = (int(f[0]), int(f[1]), f[2], int(f[3]), int(f[4]), f[5])
        return order[1], order

    def score(pair):
        (_, _, product, quantity, cents, _), (_, name, _, _, age) = pair[1]
        return quantity * cents + len(product) + age * len(name)

    customers = fields(sc, customer_file).map(keyed_customer)
    return totals(fields(sc, order_file).map(keyed_order).join(customers).map(score))


def sort(sc, records, output):
    pairs = sc.textFile(records).map(lambda line: (line[:10], line[10:]))
    pairs.sortByKey().map("".join).saveAsTextFile(output)


def page_rank(sc, link_file):
    def shares(page):
        targets, rank = page[1]
        share = rank / len(targets)
        return [(target, share) for target in targets]

    edges = sc.textFile(link_file).map(lambda line: tuple(line.split()))
    links = edges.distinct().groupByKey().mapValues(list).cache()
    count = links.getNumPartitions()
    ranks = links.mapValues(lambda _: 1.0)
    for _ in range(ROUNDS):
        received = links.join(ranks, count).flatMap(shares).reduceByKey(add, count)
        ranks = received.mapValues(lambda total: 1 - DAMPING + DAMPING * total)
    return top(ranks)


def k_means(sc, point_file):
    def assigned(point):
        distances = [dist(point, centre) for centre in centres]
        return distances.index(min(distances)), (point, 1)

    def plus(a, b):
        return tuple(map(add, a[0], b[0])), a[1] + b[1]

    points = fields(sc, point_file).map(lambda f: tuple(map(float, f))).cache()
    centres = points.take(CLUSTERS)
    for _ in range(ROUNDS):
        for index, (total, count) in points.map(assigned).reduceByKey(plus).collect():
            centres[index] = tuple(x / count for x in total)
    return centres


def fields(sc, path):
    return sc.textFile(path).map(lambda line: line.split(","))


def totals(numbers):
    """How many numbers there are, and a checksum that changes if two of them are merged."""
    return numbers.aggregate(
        (0, 0),
        lambda so_far, n: (so_far[0] + 1, so_far[1] + n % MODULUS),
        lambda a, b: (a[0] + b[0], a[1] + b[1]),
    )


def top(pairs):
    return pairs.takeOrdered(20, key=lambda pair: (-pair[1], pair[0]))
