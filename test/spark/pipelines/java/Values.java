import java.io.Serializable;
import java.util.*;
import scala.Product;
import scala.Tuple2;
import scala.Tuple3;

/** Functions of any record. values.ts has the same ones. */
final class Values {
  interface Order extends Comparator<Object>, Serializable {}

  private static final int MODULUS = 9973;

  /** Makes the arrays of parsed JSON into Scala tuples, which is how Flashover hashes them. */
  static Object fromJson(Object json) {
    if (!(json instanceof List<?> list)) return json;
    Object[] fields = list.stream().map(Values::fromJson).toArray();
    return switch (fields.length) {
      case 2 -> new Tuple2<>(fields[0], fields[1]);
      case 3 -> new Tuple3<>(fields[0], fields[1], fields[2]);
      default -> throw new AssertionError("No tuple for " + json);
    };
  }

  /** Tuples and all collections become lists, and a missing value becomes null. */
  static Object toJson(Object value) {
    if (value instanceof org.apache.spark.api.java.Optional<?> side) return toJson(side.orNull());
    if (value instanceof Map.Entry<?, ?> entry) {
      return Arrays.asList(toJson(entry.getKey()), toJson(entry.getValue()));
    }
    List<Object> items = new ArrayList<>();
    if (value instanceof Product tuple) {
      for (int i = 0; i < tuple.productArity(); i++) items.add(toJson(tuple.productElement(i)));
    } else if (value instanceof Iterable<?> iterable) {
      for (Object item : iterable) items.add(toJson(item));
    } else {
      return value;
    }
    return items;
  }

  static int digest(Object record) {
    Object value = toJson(record);
    if (value == null) return 1;
    if (value instanceof Boolean flag) return flag ? 2 : 3;
    if (value instanceof Number n) {
      return Math.floorMod((long) Math.floor(n.doubleValue() * 8), MODULUS);
    }
    if (value instanceof String text) return text.chars().reduce(7, Values::mix);
    return ((List<?>) value).stream().mapToInt(Values::digest).reduce(5, Values::mix);
  }

  static int compare(Object left, Object right) {
    Object a = toJson(left);
    Object b = toJson(right);
    if (a == null || rank(a) != rank(b)) return rank(a) - rank(b);
    if (a instanceof Boolean flag) return flag.compareTo((Boolean) b);
    if (a instanceof Number n) return Double.compare(n.doubleValue(), ((Number) b).doubleValue());
    if (a instanceof String text) return text.compareTo((String) b);
    return Arrays.compare(((List<?>) a).toArray(), ((List<?>) b).toArray(), Values::compare);
  }

  static List<Object> list(Iterator<?> records) {
    List<Object> all = new ArrayList<>();
    records.forEachRemaining(all::add);
    return all;
  }

  static List<Object> sorted(Iterator<?> records) {
    List<Object> all = list(records);
    all.sort(Values::compare);
    return all;
  }

  static List<Object> sorted(Iterable<?> records) {
    return sorted(records.iterator());
  }

  static Object keyFor(Object record, List<Object> keys) {
    return keys.get(digest(record) % keys.size());
  }

  static Object add(Object a, Object b) {
    return (int) a + (int) b;
  }

  static Object addTwice(Object sum, Object n) {
    return (int) sum + 2 * (int) n;
  }

  static Iterator<Object> copies(Object record) {
    return Collections.nCopies(digest(record) % 3, record).iterator();
  }

  private static int mix(int hash, int n) {
    return (hash * 31 + n) % MODULUS;
  }

  private static int rank(Object value) {
    if (value == null) return 0;
    if (value instanceof Boolean) return 1;
    return value instanceof Number ? 2 : value instanceof String ? 3 : 4;
  }
}
