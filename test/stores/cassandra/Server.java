import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.cassandra.service.CassandraDaemon;

/** One Cassandra node on loopback. Its arguments are a folder, the CQL port and the gossip port. */
public class Server {
  private static final String SETTINGS =
      """
      partitioner: org.apache.cassandra.dht.Murmur3Partitioner
      endpoint_snitch: SimpleSnitch
      commitlog_sync: periodic
      commitlog_sync_period: 10s
      num_tokens: 4
      listen_address: 127.0.0.1
      rpc_address: 127.0.0.1
      native_transport_port: %1$s
      storage_port: %2$s
      seed_provider:
        - class_name: org.apache.cassandra.locator.SimpleSeedProvider
          parameters:
            - seeds: "127.0.0.1:%2$s"
      """;

  public static void main(String[] args) throws Exception {
    Path settings = Path.of(args[0], "cassandra.yaml");
    Files.writeString(settings, SETTINGS.formatted(args[1], args[2]));
    System.setProperty("cassandra.config", settings.toUri().toString());
    System.setProperty("cassandra.storagedir", args[0]);
    System.setProperty("cassandra-foreground", "true");
    System.setProperty("cassandra.skip_wait_for_gossip_to_settle", "0");
    new CassandraDaemon(true).activate();
    System.out.println("ready");
    // The input closes when the tests end, however they do.
    System.in.read();
    Runtime.getRuntime().halt(0);
  }
}
