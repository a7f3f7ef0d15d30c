import java.io.IOException;
import java.nio.file.*;
import java.util.*;
import java.util.stream.IntStream;
import org.apache.spark.Partitioner;
import org.apache.spark.RangePartitioner;
import org.apache.spark.api.java.*;
import org.apache.spark.storage.StorageLevel;
import scala.Tuple2;
import scala.Tuple3;

/** How Spark runs each entry of transformations.ts. */
final class Transformations {
  static JavaRDDLike<?, ?> run(Step step, List<JavaRDD<Object>> inputs, Scope scope)
      throws IOException {
    return switch (inputs.size()) {
      case 0 -> source(step, scope);
      case 1 -> ofRecords(step, inputs.get(0), scope);
      case 2 -> ofTwo(step, inputs.get(0), inputs.get(1));
      default -> ofThree(step, inputs.get(0), inputs.get(1), inputs.get(2), scope);
    };
  }

  private static JavaRDDLike<?, ?> source(Step step, Scope scope) throws IOException {
    JavaSparkContext sc = scope.sc();
    return switch (step.text("op")) {
      case "parallelize" -> sc.parallelize(step.values("records"), step.integer("count"));
      case "range" -> sc.sc()
          .range(
              step.integer("start"), step.integer("end"), step.integer("step"), step.integer("count"))
          .toJavaRDD();
      case "textFile" -> {
        Path file = Files.createTempFile(scope.folder(), "lines", ".txt");
        Files.writeString(file, step.text("text"));
        yield sc.textFile(file.toString(), step.integer("count"));
      }
      case "emptyRDD" -> sc.emptyRDD();
      default -> throw new AssertionError(step);
    };
  }

  private static JavaRDDLike<?, ?> ofRecords(Step step, JavaRDD<Object> rdd, Scope scope) {
    List<Object> keys = step.has("keys") ? step.values("keys") : null;
    Partitioner by = step.partitioner();
    return switch (step.text("op")) {
      case "map" -> rdd.map(r -> new Tuple2<>(Values.keyFor(r, keys), Values.digest(r) % 100));
      case "flatMap" -> rdd.flatMap(Values::copies);
      case "filter" -> rdd.filter(r -> Values.digest(r) % 3 != 0);
      case "mapPartitions" ->
          rdd.mapPartitions(records -> Values.sorted(records).iterator(), step.flag("preserves"));
      case "mapPartitionsWithIndex" -> rdd.mapPartitionsWithIndex(
          (index, records) -> Values.list(records).stream().skip(index % 3).iterator(),
          step.flag("preserves"));
      case "glom" -> rdd.glom().map(records -> new ArrayList<>(records));
      case "keyBy" -> rdd.keyBy(r -> Values.keyFor(r, keys));
      case "pipe" -> rdd.map(Values::digest)
          .pipe(step.values("command").stream().map(String::valueOf).toList(), Map.of("NOTE", "a b"));
      case "broadcast" -> {
        var shared = scope.sc().broadcast(keys);
        yield rdd.map(r -> Values.keyFor(r, shared.value()));
      }
      case "persist" -> rdd.filter(r -> true).persist(StorageLevel.fromString(step.text("level")));
      case "checkpoint" -> {
        JavaRDD<Object> saved = rdd.filter(r -> true);
        if (step.flag("isLocal")) saved.rdd().localCheckpoint();
        else saved.checkpoint();
        saved.count();
        yield saved;
      }
      case "coalesce" -> rdd.coalesce(step.integer("count"));
      case "shufflingCoalesce" -> rdd.coalesce(step.integer("count"), true);
      case "repartition" -> rdd.repartition(step.integer("count"));
      case "sortBy" -> sortBy(withinSample(rdd, step), r -> ((Tuple2<?, ?>) r).swap(), step, scope);
      case "largeSortBy" -> {
        JavaRDD<Object> many = rdd.flatMap(
            r -> IntStream.range(0, 20)
                .mapToObj(i -> (Object) Values.digest(new Tuple2<>(i, r)))
                .iterator());
        yield sortBy(many, n -> n, step, scope).coalesce(1).glom().map(Values::digest);
      }
      case "zipWithIndex" -> rdd.zipWithIndex();
      case "zipWithUniqueId" -> rdd.zipWithUniqueId();
      case "distinct" -> step.has("count") ? rdd.distinct(step.integer("count")) : rdd.distinct();
      case "groupBy" -> {
        Scope.ScalaFunction<Object, Object> key = r -> Values.keyFor(r, keys);
        var groups = by == null
            ? rdd.rdd().groupBy(key, Scope.ANY)
            : rdd.rdd().groupBy(key, by, Scope.ANY, null);
        yield Scope.pairs(groups.toJavaRDD()).mapValues(Transformations::sortedScalaGroup);
      }
      case "sample" -> rdd.sample(step.flag("withReplacement"), step.number("fraction"), step.seed());
      case "randomSplit" ->
          rdd.randomSplit(step.numbers("weights"), step.seed())[step.integer("index")];
      default -> ofPairs(step, Scope.pairs(rdd), scope);
    };
  }

  private static JavaRDDLike<?, ?> ofPairs(Step step, JavaPairRDD<Object, Object> rdd, Scope scope) {
    Partitioner by = step.partitioner();
    Object zero = step.value("zero");
    return switch (step.text("op")) {
      case "keys" -> rdd.keys();
      case "values" -> rdd.values();
      case "mapValues" -> rdd.mapValues(Values::digest);
      case "flatMapValues" -> rdd.flatMapValues(Values::copies);
      case "partitionBy" -> rdd.partitionBy(by);
      case "partitionByRange" -> {
        var few = Scope.pairs(withinSample(Scope.records(rdd), step));
        yield few.partitionBy(new RangePartitioner<>(
            step.integer("count"), few.rdd(), step.flag("ascending"), scope.ordering(), Scope.ANY));
      }
      case "sortByKey" -> {
        var few = Scope.pairs(withinSample(Scope.records(rdd), step));
        yield step.has("count")
            ? few.sortByKey(scope.order(), step.flag("ascending"), step.integer("count"))
            : few.sortByKey(scope.order(), step.flag("ascending"));
      }
      case "repartitionAndSortWithinPartitions" ->
          rdd.repartitionAndSortWithinPartitions(by, scope.order());
      case "filterByRange" ->
          rdd.filterByRange(scope.order(), step.value("lower"), step.value("upper"));
      case "groupByKey" ->
          (by == null ? rdd.groupByKey() : rdd.groupByKey(by)).mapValues(Values::sorted);
      case "reduceByKey" ->
          by == null ? rdd.reduceByKey(Values::add) : rdd.reduceByKey(by, Values::add);
      case "foldByKey" ->
          by == null ? rdd.foldByKey(zero, Values::add) : rdd.foldByKey(zero, by, Values::add);
      case "aggregateByKey" -> by == null
          ? rdd.aggregateByKey(zero, Values::addTwice, Values::add)
          : rdd.aggregateByKey(zero, by, Values::addTwice, Values::add);
      case "combineByKey" -> rdd.<Object>combineByKey(
          value -> (int) value + 1000,
          Values::add,
          (a, b) -> (int) a + (int) b + 100,
          by,
          step.flag("mapSideCombine"),
          null);
      case "countApproxDistinctByKey" -> {
        var few = rdd.mapValues(value -> (int) value % 4);
        var counts =
            by == null ? few.countApproxDistinctByKey(0.05) : few.countApproxDistinctByKey(0.05, by);
        yield counts.mapValues(Long::intValue);
      }
      case "sampleByKey" ->
          rdd.sampleByKey(step.flag("withReplacement"), fractions(step), step.seed());
      case "sampleByKeyExact" ->
          rdd.sampleByKeyExact(step.flag("withReplacement"), fractions(step), step.seed())
              .mapValues(value -> 1)
              .reduceByKey(Integer::sum);
      default -> throw new AssertionError(step);
    };
  }

  private static JavaRDDLike<?, ?> ofTwo(Step step, JavaRDD<Object> left, JavaRDD<Object> right) {
    Partitioner by = step.partitioner();
    var a = Scope.pairs(left);
    var b = Scope.pairs(right);
    return switch (step.text("op")) {
      case "union" -> left.union(right);
      case "intersection" -> by == null
          ? left.intersection(right)
          : left.rdd().intersection(right.rdd(), by, null).toJavaRDD();
      case "subtract" -> by == null ? left.subtract(right) : left.subtract(right, by);
      case "subtractByKey" -> by == null ? a.subtractByKey(b) : a.subtractByKey(b, by);
      case "cartesian" -> left.cartesian(right);
      case "zip" -> left.zip(right);
      case "zipPartitions" -> left.zipPartitions(right, (first, second) -> {
        List<Object> both = Values.list(second);
        first.forEachRemaining(both::add);
        return both.iterator();
      });
      case "join" -> by == null ? a.join(b) : a.join(b, by);
      case "leftOuterJoin" -> by == null ? a.leftOuterJoin(b) : a.leftOuterJoin(b, by);
      case "rightOuterJoin" -> by == null ? a.rightOuterJoin(b) : a.rightOuterJoin(b, by);
      case "fullOuterJoin" -> by == null ? a.fullOuterJoin(b) : a.fullOuterJoin(b, by);
      case "cogroup" -> (by == null ? a.cogroup(b) : a.cogroup(b, by))
          .mapValues(g -> new Tuple2<>(Values.sorted(g._1()), Values.sorted(g._2())));
      default -> throw new AssertionError(step);
    };
  }

  @SuppressWarnings("unchecked")
  private static JavaRDDLike<?, ?> ofThree(
      Step step, JavaRDD<Object> a, JavaRDD<Object> b, JavaRDD<Object> c, Scope scope) {
    return switch (step.text("op")) {
      case "contextUnion" -> scope.sc().union(a, b, c);
      case "groupWith" -> Scope.pairs(a)
          .groupWith(Scope.pairs(b), Scope.pairs(c))
          .mapValues(
              g -> new Tuple3<>(Values.sorted(g._1()), Values.sorted(g._2()), Values.sorted(g._3())));
      default -> throw new AssertionError(step);
    };
  }

  private static JavaRDD<Object> sortBy(
      JavaRDD<Object> rdd, Scope.ScalaFunction<Object, Object> key, Step step, Scope scope) {
    return rdd.rdd()
        .sortBy(key, step.flag("ascending"), wanted(rdd, step), scope.ordering(), Scope.ANY)
        .toJavaRDD();
  }

  private static JavaRDD<Object> withinSample(JavaRDD<Object> rdd, Step step) {
    long most = (long) Math.ceil(60.0 * wanted(rdd, step) / rdd.getNumPartitions());
    return rdd.mapPartitions(records -> Values.list(records).stream().limit(most).iterator(), true);
  }

  private static int wanted(JavaRDD<Object> rdd, Step step) {
    return step.has("count") ? step.integer("count") : rdd.getNumPartitions();
  }

  private static List<Object> sortedScalaGroup(Object group) {
    return Values.sorted(
        scala.jdk.javaapi.CollectionConverters.asJava((scala.collection.Iterable<?>) group));
  }

  private static Map<Object, Double> fractions(Step step) {
    Map<Object, Double> fractions = new HashMap<>();
    for (Object entry : step.values("fractions")) {
      Tuple2<?, ?> pair = (Tuple2<?, ?>) entry;
      fractions.put(pair._1(), ((Number) pair._2()).doubleValue());
    }
    return fractions;
  }
}
