import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.*;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.apache.spark.*;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;

/** Reads pipelines.json in the folder that it is given, and writes outcomes.json, keyed by seed. */
public final class Pipelines {
  public static void main(String[] args) throws IOException {
    Path folder = Path.of(args[0]);
    ObjectMapper json = new ObjectMapper();
    var byParallelism = Arrays.stream(json.readValue(folder.resolve("pipelines.json").toFile(), Map[].class))
        .map(Step::new)
        .collect(Collectors.groupingBy(p -> Optional.ofNullable(p.value("defaultParallelism"))));

    Map<Long, Object> outcomes = new HashMap<>();
    byParallelism.forEach((parallelism, pipelines) -> {
      SparkConf conf = new SparkConf();
      parallelism.ifPresent(n -> conf.set("spark.default.parallelism", n.toString()));
      try (JavaSparkContext sc = new JavaSparkContext(conf)) {
        sc.setCheckpointDir(folder.toString());
        for (Step pipeline : pipelines) outcomes.put(pipeline.seed(), outcome(pipeline, sc, folder));
      }
    });
    json.writeValue(folder.resolve("outcomes.json").toFile(), outcomes);
  }

  private static Object outcome(Step pipeline, JavaSparkContext sc, Path folder) {
    int sign = pipeline.flag("isReversed") ? -1 : 1;
    Scope scope = new Scope(sc, folder, (a, b) -> sign * Values.compare(a, b));
    List<String> errors = new ArrayList<>();
    return Map.of("answer", attempt(() -> answer(pipeline, scope, errors), errors), "errors", errors);
  }

  private static Object answer(Step pipeline, Scope scope, List<String> errors) throws IOException {
    List<JavaRDD<Object>> rdds = new ArrayList<>();
    for (Step step : pipeline.children("steps")) {
      var inputs = step.values("inputs").stream().map(i -> rdds.get((int) i)).toList();
      rdds.add(Scope.records(Transformations.run(step, inputs, scope)));
    }
    // Sorted by name, so that the same answer is always the same text.
    Map<String, Object> answer = new TreeMap<>();
    JavaRDD<Object> result = rdds.get(pipeline.child("result").integer("input"));
    answer.put("partitions", result.glom().map(Values::toJson).collect());
    answer.put("layouts", rdds.stream().map(rdd -> rdd.getNumPartitions() + " " + kindOf(rdd)).toList());
    List<Object> results = new ArrayList<>();
    for (Step action : pipeline.children("actions")) {
      JavaRDD<Object> input = rdds.get(action.integer("input"));
      results.add(attempt(() -> Values.toJson(Actions.run(action, input, scope)), errors));
    }
    answer.put("actions", results);
    return answer;
  }

  private static Object attempt(Callable<Object> work, List<String> errors) {
    try {
      return work.call();
    } catch (Exception error) {
      errors.add(error.toString().lines().findFirst().orElseThrow());
      return "failed";
    }
  }

  private static String kindOf(JavaRDD<Object> rdd) {
    Partitioner partitioner = rdd.partitioner().orNull();
    if (partitioner == null) return "none";
    if (partitioner instanceof HashPartitioner) return "hash";
    return partitioner instanceof RangePartitioner ? "range" : "custom";
  }
}
