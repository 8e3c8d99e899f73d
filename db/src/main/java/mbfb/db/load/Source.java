package mbfb.db.load;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import mbfb.db.value.Heap;
import org.jspecify.annotations.Nullable;

/** A file or class path resource that text is read from. */
sealed interface Source {
  /** Returns the name to use in messages. */
  String name();

  String read() throws IOException;

  /**
   * Returns the source called {@code name} relative to this one's folder, or null if there is none.
   */
  @Nullable Source sibling(String name);

  /** Returns a value that is equal for all names of the same source. */
  Object identity();

  /**
   * Returns names in this source's folder, to suggest in place of a misspelt one. The list may be
   * empty.
   */
  default List<String> siblingNames() {
    return List.of();
  }

  /** A file. */
  record OfFile(Path path) implements Source {
    private static final int MAX_SIBLING_NAMES = 1000;

    @Override
    public String name() {
      return path.toString();
    }

    @Override
    public String read() throws IOException {
      if (TextFile.exceedsHeap(path)) {
        throw new LimitException(Heap.shortage());
      }
      return TextFile.read(path);
    }

    @Override
    public @Nullable Source sibling(String name) {
      try {
        Path sibling = path.resolveSibling(name);
        return Files.exists(sibling) ? new OfFile(sibling) : null;
      } catch (InvalidPathException e) {
        return null;
      }
    }

    @Override
    public List<String> siblingNames() {
      try (Stream<Path> files = Files.list(path.resolveSibling("."))) {
        return files
            .limit(MAX_SIBLING_NAMES)
            .map(file -> String.valueOf(file.getFileName()))
            .sorted()
            .toList();
      } catch (IOException e) {
        return List.of();
      }
    }

    @Override
    public Object identity() {
      try {
        return path.toRealPath();
      } catch (IOException e) {
        return path;
      }
    }
  }

  /** A resource, named as for {@link Class#getResource}. */
  record OfResource(Class<?> anchor, String name) implements Source {
    @Override
    public String read() throws IOException {
      try (InputStream in = anchor.getResourceAsStream(name)) {
        if (in == null) {
          throw new IOException("no such bundled file");
        }
        return TextFile.read(in);
      }
    }

    @Override
    public @Nullable Source sibling(String other) {
      String sibling = name.substring(0, name.lastIndexOf('/') + 1) + other;
      return anchor.getResource(sibling) == null ? null : new OfResource(anchor, sibling);
    }

    @Override
    public Object identity() {
      return this;
    }
  }
}
