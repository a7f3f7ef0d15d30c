import java.io.IOException;
import java.nio.file.*;
import java.util.*;
import org.apache.spark.api.java.JavaDoubleRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.util.StatCounter;

/** How Spark runs each entry of actions.ts. */
final class Actions {
  static Object run(Step step, JavaRDD<Object> rdd, Scope scope) throws IOException {
    var pairs = Scope.pairs(rdd);
    JavaRDD<Object> digests = rdd.map(Values::digest);
    Object zero = step.value("zero");
    return switch (step.text("op")) {
      case "collect" -> rdd.collect();
      case "collectAsMap" ->
          Values.sorted(pairs.mapToPair(pair -> pair).collectAsMap().entrySet());
      case "toLocalIterator" -> Values.list(rdd.toLocalIterator());
      case "take" -> rdd.take(step.integer("num"));
      case "first" -> rdd.first();
      case "isEmpty" -> rdd.isEmpty();
      case "takeOrdered" -> rdd.takeOrdered(step.integer("num"), scope.order());
      case "top" -> rdd.top(step.integer("num"), scope.order());
      case "takeSample" ->
          rdd.takeSample(step.flag("withReplacement"), step.integer("num"), step.seed());
      case "lookup" -> pairs.lookup(step.value("key"));
      case "foreach" -> {
        var whole = scope.sc().sc().longAccumulator();
        var halves = scope.sc().sc().doubleAccumulator();
        digests.foreach(n -> {
          whole.add((int) n);
          halves.add((int) n / 2.0);
        });
        yield List.of(whole.value(), halves.value());
      }
      case "foreachPartition" -> {
        var sizes = scope.sc().sc().<Integer>collectionAccumulator();
        rdd.foreachPartition(records -> sizes.add(Values.list(records).size()));
        yield Values.sorted(sizes.value());
      }
      case "runJob" -> Arrays.stream(rdd.collectPartitions(new int[] {rdd.getNumPartitions() - 1, 0}))
          .map(Values::sorted)
          .toList();
      case "saveAsTextFile" -> {
        Path output = Files.createTempDirectory(scope.folder(), "output").resolve("lines");
        digests.map(n -> "é " + n).saveAsTextFile(output.toString());
        yield visibleFiles(output);
      }
      case "count" -> rdd.count();
      case "reduce" -> digests.reduce(Values::add);
      case "fold" -> digests.fold(zero, Values::add);
      case "aggregate" -> digests.aggregate(zero, Values::addTwice, Values::add);
      case "treeReduce" -> digests.treeReduce(Values::add, step.integer("depth"));
      case "treeAggregate" ->
          digests.treeAggregate(zero, Values::addTwice, Values::add, step.integer("depth"));
      case "min" -> rdd.min(scope.order());
      case "max" -> rdd.max(scope.order());
      case "countByValue" -> Values.sorted(rdd.countByValue().entrySet());
      case "countByKey" -> Values.sorted(pairs.countByKey().entrySet());
      case "reduceByKeyLocally" -> Values.sorted(pairs.reduceByKeyLocally(Values::add).entrySet());
      case "countApproxDistinct" -> digests.map(n -> (int) n % 10).countApproxDistinct(0.01);
      default -> ofNumbers(step, digests.mapToDouble(n -> ((int) n % 200) / 10.0 - 5));
    };
  }

  private static Object ofNumbers(Step step, JavaDoubleRDD rdd) {
    return switch (step.text("op")) {
      case "sum" -> rdd.sum();
      case "stats" -> {
        StatCounter s = rdd.stats();
        yield List.of(
            s.count(), s.sum(), s.min(), s.max(), s.mean(), s.variance(), s.stdev(),
            s.popVariance(), s.popStdev(), s.sampleVariance(), s.sampleStdev());
      }
      case "mean" -> rdd.mean();
      case "variance" -> rdd.variance();
      case "stdev" -> rdd.stdev();
      case "popVariance" -> rdd.popVariance();
      case "popStdev" -> rdd.popStdev();
      case "sampleVariance" -> rdd.sampleVariance();
      case "sampleStdev" -> rdd.sampleStdev();
      case "histogram" -> rdd.histogram(step.integer("count"));
      case "histogramOfEdges" -> rdd.histogram(
          Arrays.stream(step.numbers("edges")).boxed().toArray(Double[]::new), step.flag("isEven"));
      default -> throw new AssertionError(step);
    };
  }

  /** Names and contents, without the checksums that Hadoop hides beside local files. */
  private static List<Object> visibleFiles(Path folder) throws IOException {
    List<Object> files = new ArrayList<>();
    for (String name : folder.toFile().list((parent, name) -> !name.startsWith("."))) {
      files.add(List.of(name, Files.readString(folder.resolve(name))));
    }
    return Values.sorted(files);
  }
}
