import java.io.Serializable;
import java.util.*;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/** The actions that end the jobs. */
final class Answers {
  private interface Order<T> extends Comparator<T>, Serializable {}

  private static final int MODULUS = 1009;

  /** How many numbers there are, and a checksum that changes if two of them are merged. */
  static long[] totals(JavaRDD<Integer> numbers) {
    return numbers.aggregate(
        new long[2],
        (totals, n) -> {
          totals[0]++;
          totals[1] += n % MODULUS;
          return totals;
        },
        (a, b) -> new long[] {a[0] + b[0], a[1] + b[1]});
  }

  /** The twenty pairs with the greatest values. */
  static <V extends Comparable<V>> List<?> top(JavaPairRDD<String, V> pairs) {
    Order<Tuple2<String, V>> order = (a, b) -> {
      int byValue = b._2().compareTo(a._2());
      return byValue != 0 ? byValue : a._1().compareTo(b._1());
    };
    return pairs.takeOrdered(20, order).stream().map(pair -> List.of(pair._1(), pair._2())).toList();
  }
}
