import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

final class Sort {
  static Object run(JavaRDD<String> lines, String output) {
    lines
        .mapToPair(line -> new Tuple2<>(line.substring(0, 10), line.substring(10)))
        .sortByKey()
        .map(pair -> pair._1() + pair._2())
        .saveAsTextFile(output);
    return output;
  }
}
