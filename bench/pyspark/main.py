"""Takes Spark's settings, a job's name, a file to warm up on and the job's arguments."""

import json
import sys
import time
from operator import add

from pyspark import SparkConf, SparkContext

import jobs

settings, name, *args = sys.argv[1:]
conf = SparkConf().setAppName(name).setAll(json.loads(settings).items())
with SparkContext(conf=conf) as sc:
    if name == "tiny":
        print(sc.parallelize(range(1, 11)).map(lambda n: n * n).reduce(add), flush=True)
    else:
        # A small job starts the workers, so that start-up is not timed.
        sc.textFile(args.pop(0)).map(lambda line: (line, 1)).reduceByKey(add).count()
        start = time.perf_counter()
        answer = getattr(jobs, name.replace("-", "_"))(sc, *args)
        print(json.dumps({"seconds": time.perf_counter() - start, "answer": answer}), flush=True)
