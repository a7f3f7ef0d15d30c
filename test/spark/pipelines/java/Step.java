import java.io.Serializable;
import java.util.*;
import org.apache.spark.HashPartitioner;
import org.apache.spark.Partitioner;

/** The arguments of a step or an action, as parsed JSON. */
record Step(Map<?, ?> fields) implements Serializable {
  boolean has(String name) {
    return fields.containsKey(name);
  }

  String text(String name) {
    return (String) fields.get(name);
  }

  boolean flag(String name) {
    return (boolean) fields.get(name);
  }

  int integer(String name) {
    return (int) fields.get(name);
  }

  long seed() {
    return ((Number) fields.get("seed")).longValue();
  }

  double number(String name) {
    return ((Number) fields.get(name)).doubleValue();
  }

  double[] numbers(String name) {
    return values(name).stream().mapToDouble(n -> ((Number) n).doubleValue()).toArray();
  }

  Object value(String name) {
    return Values.fromJson(fields.get(name));
  }

  List<Object> values(String name) {
    return ((List<?>) fields.get(name)).stream().map(Values::fromJson).toList();
  }

  Step child(String name) {
    return new Step((Map<?, ?>) fields.get(name));
  }

  List<Step> children(String name) {
    return values(name).stream().map(child -> new Step((Map<?, ?>) child)).toList();
  }

  /** Null where the step leaves the choice to Spark. */
  Partitioner partitioner() {
    if (!has("by")) return null;
    if (fields.get("by") instanceof Integer count) return new HashPartitioner(count);
    Step by = child("by");
    if (by.has("hash")) return new HashPartitioner(by.integer("hash"));
    return new DigestPartitioner(by.integer("custom"));
  }

  private static final class DigestPartitioner extends Partitioner {
    private final int count;

    DigestPartitioner(int count) {
      this.count = count;
    }

    @Override
    public int numPartitions() {
      return count;
    }

    @Override
    public int getPartition(Object key) {
      return Values.digest(key) % count;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof DigestPartitioner that && that.count == count;
    }

    @Override
    public int hashCode() {
      return count;
    }
  }
}
