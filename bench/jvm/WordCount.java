import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

final class WordCount {
  static Object run(JavaRDD<String> lines) {
    // The input has only spaces, and a split on one character takes no regular expression.
    return Answers.top(
        lines
            .flatMap(line -> Arrays.asList(line.split(" ")).iterator())
            .filter(word -> !word.isEmpty())
            .mapToPair(word -> new Tuple2<>(word, 1))
            .reduceByKey(Integer::sum));
  }
}
