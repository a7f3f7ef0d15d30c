import java.io.File;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.MiniDFSCluster;

/** A name node and a data node on loopback. Its arguments are a folder and the HTTP port. */
public class Server {
  public static void main(String[] args) throws Exception {
    Configuration settings = new Configuration();
    // Small blocks, so that reads cross their edges.
    settings.set("dfs.blocksize", "1m");
    settings.set("dfs.replication", "1");
    MiniDFSCluster cluster =
        new MiniDFSCluster.Builder(settings, new File(args[0]))
            .nameNodeHttpPort(Integer.parseInt(args[1]))
            .build();
    cluster.waitActive();
    cluster.getFileSystem().mkdirs(new Path("/private"), new FsPermission("700"));
    System.out.println("ready");
    // The input closes when the tests end, however they do.
    System.in.read();
    Runtime.getRuntime().halt(0);
  }
}
