package mbfb.ioc.export;

import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;

/** Reads the datasets of an HDF5 file. A damaged file can cause any unchecked exception. */
final class Hdf5Reader implements Closeable {
  /** mbfb's groups lie no deeper, and a foreign file's groups may form a cycle. */
  private static final int MAX_DEPTH = 2;

  private final HdfFile file;

  Hdf5Reader(Path path) {
    file = new HdfFile(path);
  }

  /** Lists the datasets by their paths. Links are not followed, since they can name other files. */
  Map<String, Member.Source> members() {
    Map<String, Member.Source> members = new TreeMap<>();
    collect(file, "", 0, members);
    return members;
  }

  @Override
  public void close() {
    file.close();
  }

  private static void collect(
      Group group, String prefix, int depth, Map<String, Member.Source> members) {
    for (Node node : group.getChildren().values()) {
      if (node instanceof Dataset dataset) {
        members.put(prefix + node.getName(), () -> read(dataset));
      } else if (node instanceof Group inner && depth < MAX_DEPTH) {
        collect(inner, prefix + node.getName() + "/", depth + 1, members);
      }
    }
  }

  private static Member read(Dataset dataset) throws IOException {
    int[] shape = dataset.getDimensions();
    if (Member.requireSize(shape, dataset.getDataType().getSize()) == 0) {
      return Member.of(new double[0], shape);
    }
    Object flat = dataset.getDataFlat();
    Member member =
        flat instanceof String[] texts && texts.length == 1
            ? Member.of(texts[0])
            : Member.of(flat, shape);
    Attribute stored = dataset.getAttribute(Hdf5Writer.CHECKSUM);
    if (stored != null && !stored.getData().equals(member.checksum())) {
      throw new IOException("its checksum is wrong");
    }
    return member;
  }
}
