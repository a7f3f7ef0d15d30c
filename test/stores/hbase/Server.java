import java.io.File;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.LocalHBaseCluster;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.ConnectionFactory;
import org.apache.hadoop.hbase.client.TableDescriptorBuilder;
import org.apache.hadoop.hbase.rest.RESTServer;
import org.apache.hadoop.hbase.zookeeper.MiniZooKeeperCluster;

/**
 * ZooKeeper, a master, a region server and the REST server, on loopback. Its arguments are a folder
 * and the REST port. It makes the table `orders` in four regions, which REST could not ask for.
 */
public class Server {
  private static final String LOOPBACK = "127.0.0.1";
  /** Row keys are bytes, so one edge is not text. */
  private static final byte[][] REGION_EDGES = {{'3'}, {'6', '0', '0', '0'}, {(byte) 0xfb, (byte) 0xff}};

  public static void main(String[] args) throws Exception {
    Configuration settings = HBaseConfiguration.create();
    settings.set("hbase.tmp.dir", args[0]);
    settings.set("hbase.rootdir", new File(args[0], "data").toURI().toString());
    // A local folder cannot promise what HDFS does for the write-ahead log.
    settings.set("hbase.unsafe.stream.capability.enforce", "false");
    settings.set("hbase.wal.provider", "filesystem");
    settings.set("hbase.zookeeper.quorum", LOOPBACK);
    settings.set("hbase.master.hostname", LOOPBACK);
    settings.set("hbase.unsafe.regionserver.hostname", LOOPBACK);
    for (String role : new String[] {"master", "regionserver"}) {
      settings.set("hbase." + role + ".ipc.address", LOOPBACK);
      settings.set("hbase." + role + ".port", "0");
      settings.set("hbase." + role + ".info.port", "-1");
    }
    settings.set("hbase.rest.host", LOOPBACK);
    settings.set("hbase.rest.port", args[1]);
    settings.set("hbase.rest.info.port", "-1");

    int zooKeeperPort = new MiniZooKeeperCluster(settings).startup(new File(args[0], "zookeeper"));
    settings.setInt("hbase.zookeeper.property.clientPort", zooKeeperPort);
    new LocalHBaseCluster(settings).startup();
    try (Connection connection = ConnectionFactory.createConnection(settings)) {
      var orders =
          TableDescriptorBuilder.newBuilder(TableName.valueOf("orders"))
              .setColumnFamily(ColumnFamilyDescriptorBuilder.of("f"));
      connection.getAdmin().createTable(orders.build(), REGION_EDGES);
    }
    new RESTServer(settings).run();
    System.out.println("ready");
    // The input closes when the tests end, however they do.
    System.in.read();
    Runtime.getRuntime().halt(0);
  }
}
