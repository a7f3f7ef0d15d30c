import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.*;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;
import scala.Tuple2;

/** Takes a job's name, a file to warm up on and the job's arguments. Prints its time and answer. */
public final class Main {
  private static final Class<?>[] SHUFFLED = {
    Join.Customer.class, Join.Order.class, KMeans.Sum.class, double[].class, String[].class
  };

  public static void main(String[] args) throws Exception {
    try (var sc = new JavaSparkContext(new SparkConf().registerKryoClasses(SHUFFLED))) {
      if (args[0].equals("tiny")) {
        var numbers = sc.parallelize(List.of(1, 2, 3, 4, 5, 6, 7, 8, 9, 10));
        System.out.println(numbers.map(n -> n * n).reduce(Integer::sum));
        return;
      }
      // A small job loads Spark's and Hadoop's classes, so that start-up is not timed.
      sc.textFile(args[1]).mapToPair(line -> new Tuple2<>(line, 1)).reduceByKey(Integer::sum).count();

      long start = System.nanoTime();
      Object answer = run(sc, args[0], Arrays.copyOfRange(args, 2, args.length));
      double seconds = (System.nanoTime() - start) / 1e9;
      System.out.println(
          new ObjectMapper().writeValueAsString(Map.of("seconds", seconds, "answer", answer)));
    }
  }

  private static Object run(JavaSparkContext sc, String name, String[] args) {
    return switch (name) {
      case "word-count" -> WordCount.run(sc.textFile(args[0]));
      case "scan" -> Visits.scan(sc.textFile(args[0]));
      case "aggregate-strings" -> Visits.aggregateStrings(sc.textFile(args[0]));
      case "aggregate-tuples" -> Visits.aggregateTuples(sc.textFile(args[0]));
      case "join" -> Join.run(sc.textFile(args[0]), sc.textFile(args[1]));
      case "sort" -> Sort.run(sc.textFile(args[0]), args[1]);
      case "page-rank" -> PageRank.run(sc.textFile(args[0]));
      case "k-means" -> KMeans.run(sc.textFile(args[0]));
      case "empty-tasks" -> sc.parallelize(List.of(), Integer.parseInt(args[0])).count();
      default -> throw new IllegalArgumentException("There is no job named " + name);
    };
  }
}
