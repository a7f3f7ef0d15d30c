import java.util.*;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;
import scala.Tuple2;

final class PageRank {
  private static final double DAMPING = 0.85;
  private static final int ROUNDS = 10;

  static Object run(JavaRDD<String> lines) {
    JavaPairRDD<String, String[]> links = lines
        .map(line -> line.split(" "))
        .mapToPair(ends -> new Tuple2<>(ends[0], ends[1]))
        .distinct()
        .groupByKey()
        .mapValues(PageRank::toArray)
        .persist(StorageLevel.MEMORY_AND_DISK());

    JavaPairRDD<String, Double> ranks = links.mapValues(targets -> 1.0);
    for (int round = 0; round < ROUNDS; round++) {
      ranks = links
          .join(ranks)
          .flatMapToPair(page -> shares(page._2()._1(), page._2()._2()))
          .reduceByKey(links.partitioner().get(), Double::sum)
          .mapValues(received -> 1 - DAMPING + DAMPING * received);
    }
    return Answers.top(ranks);
  }

  private static String[] toArray(Iterable<String> targets) {
    List<String> all = new ArrayList<>();
    targets.forEach(all::add);
    return all.toArray(String[]::new);
  }

  private static Iterator<Tuple2<String, Double>> shares(String[] targets, double rank) {
    Double share = rank / targets.length;
    List<Tuple2<String, Double>> shares = new ArrayList<>(targets.length);
    for (String target : targets) shares.add(new Tuple2<>(target, share));
    return shares.iterator();
  }
}
