package mbfb.ioc.export;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.DoubleConsumer;

/** The formats in which a capture can be saved. */
public enum FileFormat {
  NPZ(".npz"),
  HDF5(".h5", ".hdf5"),
  CSV(".csv");

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> endings;

  FileFormat(String... endings) {
    this.endings = List.of(endings);
  }

  /** Returns the format that a file's name asks for. */
  public static Optional<FileFormat> of(String fileName) {
    String name = fileName.toLowerCase(Locale.ROOT);
    return Arrays.stream(values())
        .filter(format -> format.endings.stream().anyMatch(name::endsWith))
        .findFirst();
  }

  /**
   * Writes a file, and may close {@code out}. A slow format tells {@code progress} its fraction.
   */
  public void write(DataFile file, OutputStream out, DoubleConsumer progress) throws IOException {
    switch (this) {
      case NPZ -> Npz.write(file, out);
      case HDF5 -> Hdf5Writer.write(file, out);
      case CSV -> Csv.write(file, out, progress);
    }
  }
}
