package mbfb.db.load;

import java.io.File;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the files that other files name, and reads each once however often it is named. */
final class Sources {
  /** A source that has been read. */
  record Text(Source source, Object identity, String content) {
    String name() {
      return source.name();
    }
  }

  private record Request(Source from, String name) {}

  private final @Nullable Source workingDirectory;
  private final Set<String> searchPath = new LinkedHashSet<>();
  private final Map<Request, Text> found = new HashMap<>();
  private final Map<Request, SyntaxException> failed = new HashMap<>();
  private final Map<Object, String> contents = new HashMap<>();

  /** Prepares to read {@code first} and the files that it names. */
  Sources(Source first) {
    this.workingDirectory =
        first instanceof Source.OfFile file
            ? new Source.OfFile(file.path().getFileSystem().getPath("."))
            : null;
    addPath(Objects.requireNonNullElse(System.getenv("EPICS_DB_INCLUDE_PATH"), ""));
  }

  void setPath(String folders) {
    searchPath.clear();
    forgetSearches();
    addPath(folders);
  }

  void addPath(String folders) {
    for (String folder : folders.split(File.pathSeparator, -1)) {
      if (!folder.isBlank() && searchPath.add(folder.strip())) {
        forgetSearches();
      }
    }
  }

  /** Finds and reads the file that the source {@code from} refers to as {@code name}. */
  Text find(String name, Source from) throws SyntaxException {
    Request request = new Request(from, name);
    SyntaxException failure = failed.get(request);
    if (failure != null) {
      throw failure;
    }
    Text text = found.get(request);
    if (text == null) {
      try {
        text = searchAndRead(name, from);
      } catch (SyntaxException e) {
        failed.put(request, e);
        throw e;
      }
      found.put(request, text);
    }
    return text;
  }

  private void forgetSearches() {
    found.clear();
    failed.clear();
  }

  private Text searchAndRead(String name, Source from) throws SyntaxException {
    Source source = search(name, from);
    if (source == null) {
      String suggestion = Problems.suggestion(name, from.siblingNames());
      throw new SyntaxException(
          "cannot find "
              + Problems.quote(name)
              + " beside this file"
              + (searchPath.isEmpty() ? "" : ", in " + String.join(", ", searchPath))
              + " or in the working directory"
              + (suggestion.isEmpty()
                  ? "; EPICS_DB_INCLUDE_PATH can name more folders"
                  : suggestion));
    }
    Object identity = source.identity();
    String content = contents.get(identity);
    if (content == null) {
      try {
        content = source.read();
      } catch (IOException e) {
        throw new SyntaxException(source.name() + ": " + e.getMessage());
      }
      contents.put(identity, content);
    }
    return new Text(source, identity, content);
  }

  private @Nullable Source search(String name, Source from) {
    Source source = from.sibling(name);
    for (String folder : searchPath) {
      source = orSibling(source, from, folder + "/" + name);
      source = orSibling(source, workingDirectory, folder + "/" + name);
    }
    return orSibling(source, workingDirectory, name);
  }

  private static @Nullable Source orSibling(
      @Nullable Source source, @Nullable Source neighbour, String name) {
    return source != null || neighbour == null ? source : neighbour.sibling(name);
  }
}
