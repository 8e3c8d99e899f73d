package mbfb.db.load;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Parses a substitution file, in the dialects of both {@code dbLoadTemplate} and {@code msi}, and
 * reads a template for each row. After a fault it resumes at the next line.
 */
final class SubstitutionParser {
  private static final List<String> KEYWORDS = List.of("file", "pattern", "global");

  /** A {@code file NAME {...}} block. It has no template if that could not be read. */
  private static final class Block {
    final Location location;
    Sources.@Nullable Text template;
    @Nullable List<String> pattern;

    /**
     * Whether text was skipped after a syntax error. The closing brace may have been skipped too.
     */
    boolean damaged;

    Block(Location location) {
      this.location = location;
    }
  }

  private final LoadContext context;
  private final Source source;
  private final SubstitutionTokens tokens;
  private final MacroScope globals;
  private @Nullable Block block;

  private SubstitutionParser(LoadContext context, Sources.Text text) {
    this.context = context;
    this.source = text.source();
    this.tokens = new SubstitutionTokens(text);
    this.globals = new MacroScope(context.givenMacros);
  }

  static void parse(LoadContext context, Sources.Text text) {
    new SubstitutionParser(context, text).statements();
  }

  private void statements() {
    while (!context.isOver() && tokens.peek() != Tokens.END) {
      try {
        statement(tokens.location());
      } catch (SyntaxException e) {
        context.problems.add(tokens.location(), e.reason());
        if (block != null) {
          block.damaged = true;
        }
        tokens.skipLine();
      } catch (LimitException e) {
        context.abandon(tokens.location(), e);
      }
    }
    endUnclosedBlock();
  }

  private void statement(Location at) throws SyntaxException {
    if (block != null && tokens.accept('}')) {
      block = null;
    } else if (tokens.peek() == '{') {
      row(at, enclosingBlock(at));
    } else {
      String keyword = tokens.name("file, pattern, global or a row");
      switch (keyword) {
        case "file" -> file(at);
        case "global" -> assignments(globals);
        case "pattern" -> pattern(enclosingBlock(at));
        default -> unknown(at, keyword);
      }
    }
  }

  private void unknown(Location at, String word) {
    String suggestion = Problems.suggestion(word, KEYWORDS);
    // Old files put a label before each row. The label has no meaning.
    if (block != null && suggestion.isEmpty() && tokens.peek() == '{') {
      return;
    }
    context.problems.add(at, "unknown statement " + Problems.quote(word) + suggestion);
    block = new Block(at);
    block.damaged = true;
    if (tokens.location().equals(at)) {
      tokens.skipLine();
    }
  }

  private void file(Location at) throws SyntaxException {
    endUnclosedBlock();
    Block started = new Block(at);
    block = started;
    String written = tokens.value("a template's name").replace("\"", "");
    MacroExpansion name = new MacroExpansion(written, globals, true);
    context.charge(name.cost());
    name.failures().forEach(failure -> context.report(at, failure, globals));
    if (name.failures().isEmpty()) {
      try {
        started.template = context.sources.find(name.text(), source);
      } catch (SyntaxException e) {
        context.problems.add(at, e.reason());
      }
    }
    tokens.expect('{');
  }

  private Block enclosingBlock(Location at) {
    if (block == null) {
      context.problems.add(at, "this is outside any block; start one with: file NAME {");
      block = new Block(at);
      block.damaged = true;
    }
    return block;
  }

  private void pattern(Block owner) throws SyntaxException {
    List<String> names = new ArrayList<>();
    Sources.Text template = owner.template;
    // The rows under a faulty pattern are only checked for syntax.
    owner.template = null;
    owner.pattern = names;
    tokens.expect('{');
    while (!tokens.accept('}')) {
      names.add(tokens.name("a macro's name or '}'"));
    }
    owner.template = template;
  }

  private void row(Location at, Block owner) throws SyntaxException {
    MacroScope macros = new MacroScope(globals);
    if (owner.pattern != null) {
      values(at, owner.pattern, macros);
    } else if (owner.damaged && owner.template == null) {
      tokens.skipLine();
    } else {
      assignments(macros);
    }
    if (owner.template != null) {
      DatabaseParser.parse(context, owner.template, macros, at);
    }
  }

  private void values(Location at, List<String> names, MacroScope macros) throws SyntaxException {
    tokens.expect('{');
    int count = 0;
    for (; !tokens.accept('}'); count++) {
      String value = tokens.value("a value or '}'");
      if (count < names.size()) {
        macros.define(names.get(count), value);
      }
    }
    if (count > names.size()) {
      // This is only a warning, as in a C IOC, because published modules have such rows.
      context.problems.warn(at, count + " values for a pattern of " + names.size());
    }
  }

  private void assignments(MacroScope macros) throws SyntaxException {
    tokens.expect('{');
    while (!tokens.accept('}')) {
      String name = tokens.name("NAME=VALUE or '}'");
      if (!tokens.accept('=')) {
        throw new SyntaxException(
            "expected '=' after " + Problems.quote(name) + ", or a pattern above this row");
      }
      macros.define(name, tokens.assignedValue());
    }
  }

  private void endUnclosedBlock() {
    if (block != null && !block.damaged && !context.isOver()) {
      context.problems.add(block.location, "this block has no closing '}'");
    }
    block = null;
  }
}
