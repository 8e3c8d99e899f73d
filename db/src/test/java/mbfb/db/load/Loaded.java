package mbfb.db.load;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What a file gave, as short lines of text. */
record Loaded(List<String> definitions, List<String> problems) {
  /** Writes pairs of file name and content into {@code folder}, and reads the first. */
  static Loaded from(Path folder, String macros, String... namesAndContents) throws IOException {
    for (int i = 0; i < namesAndContents.length; i += 2) {
      Path file = folder.resolve(namesAndContents[i]);
      Files.createDirectories(file.getParent());
      Files.writeString(file, namesAndContents[i + 1]);
    }
    Problems problems = new Problems();
    List<String> definitions = new ArrayList<>();
    DatabaseFiles.read(
        folder.resolve(namesAndContents[0]),
        Macros.parse(macros),
        problems,
        definition -> definitions.add(describe(definition)));
    return new Loaded(
        definitions, lines(problems).stream().map(p -> p.replace(folder + "/", "")).toList());
  }

  static List<String> lines(Problems problems) {
    try {
      problems.throwIfAny();
      return List.of();
    } catch (LoadException e) {
      return e.problems().stream().map(Problem::toString).toList();
    }
  }

  static String describe(Definition definition) {
    if (definition instanceof Definition.OfAlias alias) {
      return alias.alias() + " -> " + alias.recordName();
    }
    Definition.OfRecord r = (Definition.OfRecord) definition;
    return r.type() + " " + r.name() + describe(" ", r.fields()) + describe(" @", r.infos());
  }

  private static String describe(String prefix, List<Definition.Entry> entries) {
    return entries.stream().map(e -> prefix + e.name() + "=" + e.value()).collect(joining());
  }

  /** The definitions of a file that must be faultless. */
  List<String> clean() {
    if (!problems.isEmpty()) {
      throw new AssertionError(problems);
    }
    return definitions;
  }
}
