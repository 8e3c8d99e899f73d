package mbfb.db.load;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import mbfb.db.load.Definition.Entry;
import mbfb.db.value.BreakpointTable;
import mbfb.db.value.ByteText;
import mbfb.db.value.NumberParser;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** Parses a {@code .db} or {@code .template} file. After a fault it resumes at the next line. */
final class DatabaseParser {
  private static final int MAX_RECORD_NAME = 60;
  private static final List<String> STATEMENTS =
      List.of(
          "record",
          "grecord",
          "field",
          "info",
          "alias",
          "include",
          "path",
          "addpath",
          "breaktable");
  private static final Set<String> DBD_STATEMENTS =
      Set.of("menu", "recordtype", "device", "driver", "link", "registrar", "function", "variable");

  /**
   * The record being read. If its {@code record(...)} line had a mistake, it has no name and is
   * dropped at its end.
   */
  private static final class OpenRecord {
    final Location location;
    final List<Entry> fields = new ArrayList<>();
    final List<Entry> infos = new ArrayList<>();
    final List<Definition> aliases = new ArrayList<>();
    String type = "";
    String name = "";

    /**
     * Whether text was skipped after a syntax error. The closing brace may have been skipped too.
     */
    boolean damaged;

    OpenRecord(Location location) {
      this.location = location;
    }
  }

  private final LoadContext context;
  private final Tokens tokens;
  private @Nullable OpenRecord open;
  private int unexpandedAtStart;

  private DatabaseParser(LoadContext context, Lines lines) {
    this.context = context;
    this.tokens = new Tokens(lines);
  }

  /**
   * Parses {@code text}. If it is a template, {@code row} is the row of the substitution file that
   * loads it.
   */
  static void parse(
      LoadContext context, Sources.Text text, MacroScope macros, @Nullable Location row) {
    Lines lines = new Lines(context, text, macros, row);
    try {
      new DatabaseParser(context, lines).statements();
    } catch (LimitException e) {
      context.abandon(lines.location(), e);
    }
  }

  private void statements() {
    while (tokens.peek() != Tokens.END) {
      unexpandedAtStart = tokens.unexpandedTokens();
      try {
        statement(tokens.location());
      } catch (SyntaxException e) {
        if (isExpanded() && tokens.isLineExpanded() && !context.isOver()) {
          context.problems.add(tokens.lastTaken(), e.reason());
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
      case "breaktable" -> breakpointTable(at);
      case "include" -> include();
      case "path" -> context.sources.setPath(tokens.name("a list of folders"));
      case "addpath" -> context.sources.addPath(tokens.name("a list of folders"));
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
    if (isExpanded() && isValidName(at, name)) {
      if (bytes.length() <= MAX_RECORD_NAME) {
        started.name = bytes;
      } else {
        context.problems.add(
            at, "name " + Problems.quote(name) + " is longer than " + MAX_RECORD_NAME + " bytes");
      }
    }
    if (!tokens.accept('{')) {
      endRecord();
    }
  }

  private OpenRecord enclosingRecord(Location at, String keyword) {
    if (open == null) {
      context.problems.add(at, keyword + "(...) is outside a record; is a '{' missing above?");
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
      context.problems.add(at, "the name is empty");
    } else if (isExpanded()) {
      entries.add(new Entry(at, ByteText.fromUnicode(name), value));
    }
  }

  private void alias(Location at) throws SyntaxException {
    tokens.expect('(');
    String first = tokens.name("a name");
    OpenRecord owner = open;
    if (owner != null && tokens.accept(')')) {
      if (isExpanded() && isValidName(at, first)) {
        owner.aliases.add(new Definition.OfAlias(at, owner.name, ByteText.fromUnicode(first)));
      }
      return;
    }
    tokens.expect(',');
    String second = tokens.name("an alias");
    tokens.expect(')');
    endUnclosedRecord();
    if (isExpanded() && isValidName(at, first) && isValidName(at, second)) {
      context.emit(
          new Definition.OfAlias(at, ByteText.fromUnicode(first), ByteText.fromUnicode(second)));
    }
  }

  private void breakpointTable(Location at) throws SyntaxException {
    endUnclosedRecord();
    tokens.expect('(');
    String name = tokens.name("a table name");
    tokens.expect(')');
    tokens.expect('{');
    List<Double> numbers = new ArrayList<>();
    while (!tokens.accept('}')) {
      String word = tokens.name("a number or '}'");
      Double number = NumberParser.exactly(word);
      if (number == null) {
        throw new SyntaxException(Problems.quote(word) + " is not a number");
      }
      numbers.add(number);
      tokens.accept(',');
    }
    try {
      context.emit(
          new Definition.OfTable(at, ByteText.fromUnicode(name), new BreakpointTable(numbers)));
    } catch (ValueException e) {
      context.problems.add(at, "breaktable " + Problems.quote(name) + ": " + e.reason());
    }
  }

  private void include() throws SyntaxException {
    String name = tokens.name("a file name");
    if (isExpanded()) {
      tokens.include(name);
    }
  }

  private void unknown(Location at, String keyword) throws SyntaxException {
    if (DBD_STATEMENTS.contains(keyword)) {
      context.problems.add(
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
      // This is probably a misspelt "record". Its fields should not each be reported as outside a
      // record.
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
    if (open != null && !open.damaged && !context.isOver()) {
      context.problems.add(open.location, "this record has no closing '}'");
    }
    endRecord();
  }

  private void endRecord() {
    OpenRecord done = open;
    open = null;
    if (done != null && !done.name.isEmpty()) {
      context.emit(
          new Definition.OfRecord(done.location, done.type, done.name, done.fields, done.infos));
      done.aliases.forEach(context::emit);
    }
  }

  /** Whether every macro of the current statement was expanded. */
  private boolean isExpanded() {
    return tokens.unexpandedTokens() == unexpandedAtStart;
  }

  private boolean isValidName(Location at, String name) {
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      if (c <= ' ' || "\"'.$".indexOf(c) >= 0) {
        context.problems.add(at, "name " + Problems.quote(name) + " may not contain '" + c + "'");
        return false;
      }
    }
    if (name.isEmpty()) {
      context.problems.add(at, "the name is empty");
    }
    return !name.isEmpty();
  }
}
