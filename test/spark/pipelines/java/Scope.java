import java.io.Serializable;
import java.nio.file.Path;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaRDDLike;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.rdd.RDD;
import scala.math.Ordering;
import scala.reflect.ClassTag;

/** What the steps of a pipeline share, and casts between Spark's wrappers of one RDD. */
@SuppressWarnings("unchecked")
record Scope(JavaSparkContext sc, Path folder, Values.Order order) {
  interface ScalaFunction<A, B> extends scala.Function1<A, B>, Serializable {}

  static final ClassTag<Object> ANY = ClassTag.apply(Object.class);

  Ordering<Object> ordering() {
    return scala.math.Ordering$.MODULE$.comparatorToOrdering(order);
  }

  static JavaRDD<Object> records(JavaRDDLike<?, ?> rdd) {
    return JavaRDD.fromRDD((RDD<Object>) rdd.rdd(), ANY);
  }

  @SuppressWarnings("rawtypes")
  static JavaPairRDD<Object, Object> pairs(JavaRDDLike<?, ?> rdd) {
    return JavaPairRDD.fromRDD((RDD) rdd.rdd(), ANY, ANY);
  }
}
