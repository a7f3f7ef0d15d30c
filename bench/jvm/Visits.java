import static java.lang.Integer.parseInt;

import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/** The jobs over lines of address,user,country,cents,seconds,browser,url. */
final class Visits {
  static Object scan(JavaRDD<String> lines) {
    return Answers.totals(
        fields(lines).filter(f -> f[2].equals("NZ") && parseInt(f[4]) > 300).map(f -> parseInt(f[3])));
  }

  static Object aggregateStrings(JavaRDD<String> lines) {
    var spent = fields(lines).mapToPair(f -> new Tuple2<>(f[0], parseInt(f[3])));
    return Answers.totals(spent.reduceByKey(Integer::sum).values());
  }

  static Object aggregateTuples(JavaRDD<String> lines) {
    var spent =
        fields(lines).mapToPair(f -> new Tuple2<>(new Tuple2<>(parseInt(f[1]), f[2]), parseInt(f[3])));
    return Answers.totals(spent.reduceByKey(Integer::sum).values());
  }

  private static JavaRDD<String[]> fields(JavaRDD<String> lines) {
    return lines.map(line -> line.split(","));
  }
}
