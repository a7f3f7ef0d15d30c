import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

final class KMeans {
  private static final int CLUSTERS = 10;
  private static final int ROUNDS = 10;

  static final class Sum {
    final double[] coordinates;
    final long count;

    Sum(double[] coordinates, long count) {
      this.coordinates = coordinates;
      this.count = count;
    }

    Sum plus(Sum other) {
      double[] both = coordinates.clone();
      for (int i = 0; i < both.length; i++) both[i] += other.coordinates[i];
      return new Sum(both, count + other.count);
    }

    double[] mean() {
      return Arrays.stream(coordinates).map(x -> x / count).toArray();
    }
  }

  static Object run(JavaRDD<String> lines) {
    JavaRDD<double[]> points = lines.map(KMeans::parse).cache();
    double[][] centres = points.take(CLUSTERS).toArray(double[][]::new);
    for (int round = 0; round < ROUNDS; round++) {
      points
          .mapToPair(point -> new Tuple2<>(nearest(point, centres), new Sum(point, 1)))
          .reduceByKey(Sum::plus)
          .mapValues(Sum::mean)
          .collectAsMap()
          .forEach((index, mean) -> centres[index] = mean);
    }
    return centres;
  }

  private static double[] parse(String line) {
    String[] fields = line.split(",");
    double[] point = new double[fields.length];
    for (int i = 0; i < point.length; i++) point[i] = Double.parseDouble(fields[i]);
    return point;
  }

  private static int nearest(double[] point, double[][] centres) {
    int best = 0;
    double least = Double.POSITIVE_INFINITY;
    for (int index = 0; index < centres.length; index++) {
      double distance = 0;
      for (int i = 0; i < point.length; i++) {
        double gap = point[i] - centres[index][i];
        distance += gap * gap;
      }
      if (distance < least) {
        best = index;
        least = distance;
      }
    }
    return best;
  }
}
