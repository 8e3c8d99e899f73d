package mbfb.db.load;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import mbfb.db.load.Definition.Entry;
import mbfb.db.value.ByteText;
import org.jspecify.annotations.Nullable;

/** Parses a {@code .db} or {@code .template} file. After a fault it resumes at the next line. */
final class DatabaseParser {
  private static final int MAX_RECORD_NAME = 60;
  private static final List<String> STATEMENTS =
      List.of("record", "grecord", "field", "info", "alias", "include", "path", "addpath");
  private static final Set<String> DBD_STATEMENTS =
      Set.of(
          "menu",
          "recordtype",
          "device",
          "driver",
          "link",
          "registrar",
          "function",
          "variable",
          "breaktable");

  /** The record being read. It has no name if its head was faulty, and is then dropped. */
  private static final class OpenRecord {
    final Location location;
    final List<Entry> fields = new ArrayList<>();
    final List<Entry> infos = new ArrayList<>();
    final List<Definition> aliases = new ArrayList<>();
    String type = "";
    String name = "";

    /** Whether text was skipped, and with it perhaps the closing brace. */
    boolean damaged;

    OpenRecord(Location location) {
      this.location = location;
    }
  }

  private final Reading reading;
  private final Tokens tokens;
  private @Nullable OpenRecord open;
  private int unsoundAtStart;

  private DatabaseParser(Reading reading, Lines lines) {
    this.reading = reading;
    this.tokens = new Tokens(lines);
  }

  /** Reads {@code text}, as the template of a substitution file's {@code row} if there is one. */
  static void parse(Reading reading, Sources.Text text, MacroScope macros, @Nullable Location row) {
    Lines lines = new Lines(reading, text, macros, row);
    try {
      new DatabaseParser(reading, lines).statements();
    } catch (LimitException e) {
      reading.abandon(lines.location(), e);
    }
  }

  private void statements() {
    while (tokens.peek() != Tokens.END) {
      unsoundAtStart = tokens.unsoundTaken();
      try {
        statement(tokens.location());
      } catch (SyntaxException e) {
        if (isSound() && tokens.isLineSound() && !reading.isOver()) {
          reading.problems.add(tokens.lastTaken(), e.reason());
        }
        if (open != null) {
          open.damaged = true;
        }
        tokens.skipToStatement();
      }
    }
    endUnclosedRecord();
  }

  private void statement(Location at) throws SyntaxException {
    if (open != null && tokens.accept('}')) {
      endRecord();
      return;
    }
    String keyword = tokens.word();
    switch (keyword) {
      case "record", "grecord" -> recordHead(at);
      case "field" -> entry(at, enclosingRecord(at, keyword).fields);
      case "info" -> entry(at, enclosingRecord(at, keyword).infos);
      case "alias" -> alias(at);
      case "include" -> include();
      case "path" -> reading.sources.setPath(tokens.name("a list of folders"));
      case "addpath" -> reading.sources.addPath(tokens.name("a list of folders"));
      case "" -> {
        SyntaxException fault = tokens.expected(open == null ? "record(...)" : "field(...) or '}'");
        tokens.skip();
        throw fault;
      }
      default -> unknown(at, keyword);
    }
  }

  private void recordHead(Location at) throws SyntaxException {
    endUnclosedRecord();
    OpenRecord started = new OpenRecord(at);
    open = started;
    tokens.expect('(');
    started.type = ByteText.fromUnicode(tokens.name("a record type"));
    tokens.expect(',');
    String name = tokens.name("a record name");
    tokens.expect(')');
    String bytes = ByteText.fromUnicode(name);
    if (isSound() && isValidName(at, name)) {
      if (bytes.length() <= MAX_RECORD_NAME) {
        started.name = bytes;
      } else {
        reading.problems.add(
            at, "name " + Problems.quote(name) + " is longer than " + MAX_RECORD_NAME + " bytes");
      }
    }
    if (!tokens.accept('{')) {
      endRecord();
    }
  }

  private OpenRecord enclosingRecord(Location at, String keyword) {
    if (open == null) {
      reading.problems.add(at, keyword + "(...) is outside a record; is a '{' missing above?");
      open = new OpenRecord(at);
      open.damaged = true;
    }
    return open;
  }

  private void entry(Location at, List<Entry> entries) throws SyntaxException {
    tokens.expect('(');
    String name = tokens.name("a name");
    tokens.expect(',');
    String value = FieldValues.parse(tokens);
    tokens.expect(')');
    if (name.isEmpty()) {
      reading.problems.add(at, "the name is empty");
    } else if (isSound()) {
      entries.add(new Entry(at, ByteText.fromUnicode(name), value));
    }
  }

  private void alias(Location at) throws SyntaxException {
    tokens.expect('(');
    String first = tokens.name("a name");
    OpenRecord owner = open;
    if (owner != null && tokens.accept(')')) {
      if (isSound() && isValidName(at, first)) {
        owner.aliases.add(new Definition.OfAlias(at, owner.name, ByteText.fromUnicode(first)));
      }
      return;
    }
    tokens.expect(',');
    String second = tokens.name("an alias");
    tokens.expect(')');
    endUnclosedRecord();
    if (isSound() && isValidName(at, first) && isValidName(at, second)) {
      reading.emit(
          new Definition.OfAlias(at, ByteText.fromUnicode(first), ByteText.fromUnicode(second)));
    }
  }

  private void include() throws SyntaxException {
    String name = tokens.name("a file name");
    if (isSound()) {
      tokens.include(name);
    }
  }

  private void unknown(Location at, String keyword) throws SyntaxException {
    if (DBD_STATEMENTS.contains(keyword)) {
      reading.problems.add(
          at, keyword + "(...) belongs in a .dbd file and is not supported; remove it");
      skipBracketed('(', ')');
      skipBracketed('{', '}');
      return;
    }
    String hint =
        Set.of("file", "pattern", "global").contains(keyword) && open == null
            ? "; the name of a substitution file must end in .substitutions"
            : Problems.suggestion(keyword, STATEMENTS);
    if (open == null && tokens.peek() == '(') {
      // Probably a misspelt record, whose fields should not be reported as strays.
      open = new OpenRecord(at);
    }
    throw new SyntaxException("unknown statement " + Problems.quote(keyword) + hint);
  }

  private void skipBracketed(char opening, char closing) throws SyntaxException {
    int depth = tokens.accept(opening) ? 1 : 0;
    while (depth > 0 && tokens.peek() != Tokens.END) {
      depth += tokens.peek() == opening ? 1 : 0;
      depth -= tokens.peek() == closing ? 1 : 0;
      tokens.skip();
    }
  }

  private void endUnclosedRecord() {
    if (open != null && !open.damaged && !reading.isOver()) {
      reading.problems.add(open.location, "this record has no closing '}'");
    }
    endRecord();
  }

  private void endRecord() {
    OpenRecord done = open;
    open = null;
    if (done != null && !done.name.isEmpty()) {
      reading.emit(
          new Definition.OfRecord(done.location, done.type, done.name, done.fields, done.infos));
      done.aliases.forEach(reading::emit);
    }
  }

  /** Whether every macro of the current statement was expanded. */
  private boolean isSound() {
    return tokens.unsoundTaken() == unsoundAtStart;
  }

  private boolean isValidName(Location at, String name) {
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      if (c <= ' ' || "\"'.$".indexOf(c) >= 0) {
        reading.problems.add(at, "name " + Problems.quote(name) + " may not contain '" + c + "'");
        return false;
      }
    }
    if (name.isEmpty()) {
      reading.problems.add(at, "the name is empty");
    }
    return !name.isEmpty();
  }
}
