import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.SequenceFile.CompressionType;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.SequenceFileOutputFormat;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import scala.Tuple2;

/**
 * Reads folders with Spark's readers and writes them again with its writers. Each line of the file
 * that it is given is a format, an input, an output and a compression, with tabs between them.
 */
public class Formats {
  private static final String CODECS = "org.apache.hadoop.io.compress.";

  public static void main(String[] args) throws Exception {
    try (JavaSparkContext context = new JavaSparkContext(new SparkConf())) {
      SparkSession spark = SparkSession.builder().getOrCreate();
      for (String line : Files.readAllLines(Path.of(args[0]))) {
        List<String> copy = List.of(line.split("\t"));
        String input = copy.get(1), output = copy.get(2), compression = copy.get(3);
        switch (copy.get(0)) {
          case "text" -> copyText(context, input, output, compression);
          case "sequence" -> copyPairs(context, input, output, compression);
          case "sql" -> spark.sql(input).write().partitionBy("year", "city").parquet(output);
          case "show" -> show(spark, input, output);
          default -> copyTable(spark, copy.get(0), input, output, compression);
        }
      }
    }
  }

  /** Writes the columns of a Parquet folder as a line of SQL, and then its rows as sorted JSON. */
  private static void show(SparkSession spark, String input, String output) throws Exception {
    Dataset<Row> rows = spark.read().option("parquet.page.verify-checksum.enabled", true).parquet(input);
    List<String> lines = new ArrayList<>(rows.toJSON().collectAsList());
    lines.sort(null);
    lines.add(0, rows.schema().toDDL());
    Files.write(Path.of(output), lines);
  }

  private static void copyText(JavaSparkContext context, String input, String output, String codec)
      throws Exception {
    if (codec.equals("none")) context.textFile(input).saveAsTextFile(output);
    else context.textFile(input).saveAsTextFile(output, codecNamed(codec));
  }

  /** The compression is a codec and either RECORD or BLOCK. */
  private static void copyPairs(
      JavaSparkContext context, String input, String output, String compression) throws Exception {
    JobConf job = new JobConf(context.hadoopConfiguration());
    if (!compression.equals("none")) {
      String[] parts = compression.split(" ");
      SequenceFileOutputFormat.setOutputCompressorClass(job, codecNamed(parts[0]));
      SequenceFileOutputFormat.setOutputCompressionType(job, CompressionType.valueOf(parts[1]));
    }
    context
        .sequenceFile(input, LongWritable.class, Text.class, 3)
        // Hadoop reuses the objects that it reads into.
        .mapToPair(pair -> new Tuple2<>(new LongWritable(pair._1.get()), new Text(pair._2)))
        .coalesce(1)
        .saveAsHadoopFile(
            output, LongWritable.class, Text.class, SequenceFileOutputFormat.class, job);
  }

  private static void copyTable(
      SparkSession spark, String format, String input, String output, String compression) {
    boolean isCsv = format.equals("csv");
    Dataset<Row> rows =
        spark.read().format(format).option("header", isCsv).option("multiLine", isCsv)
            .option("escape", "\"").option("mode", "FAILFAST").load(input);
    rows.write().format(format).option("header", isCsv).option("compression", compression).save(output);
  }

  private static Class<? extends CompressionCodec> codecNamed(
      String name) throws ClassNotFoundException {
    return Class.forName(CODECS + name + "Codec")
        .asSubclass(CompressionCodec.class);
  }
}
