package mbfb.db.load;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import mbfb.db.calc.Expression;
import mbfb.db.calc.ExpressionException;
import mbfb.db.load.AccessRules.Group;
import mbfb.db.load.AccessRules.Rights;
import mbfb.db.load.AccessRules.Rule;
import mbfb.db.value.ByteText;
import org.jspecify.annotations.Nullable;

/**
 * Parses an access security file. It stops at the first syntax error, but reads on after other
 * mistakes.
 */
final class AccessParser {

  private final Tokens tokens;
  private final Problems problems;
  private final Map<String, Set<String>> userGroups = new HashMap<>();
  private final Map<String, Set<String>> hostGroups = new HashMap<>();
  private final Map<String, Group> groups = new LinkedHashMap<>();

  private AccessParser(Tokens tokens, Problems problems) {
    this.tokens = tokens;
    this.problems = problems;
  }

  static AccessRules parse(Source source, Map<String, String> macros, Problems problems) {
    Location wholeFile = new Location(source.name(), 0);
    LoadContext context = new LoadContext(new Sources(source), macros, problems, definition -> {});
    Map<String, Group> groups = Map.of();
    try {
      Sources.Text text = new Sources.Text(source, source.identity(), source.read());
      groups =
          new AccessParser(
                  new Tokens(new Lines(context, text, context.givenMacros, null)), problems)
              .file();
    } catch (IOException | LimitException e) {
      problems.add(wholeFile, String.valueOf(e.getMessage()));
    }
    if (groups.isEmpty() && problems.isEmpty()) {
      problems.add(wholeFile, "there is no ASG, so nobody could read or write anything");
    }
    return new AccessRules(groups);
  }

  private Map<String, Group> file() {
    try {
      while (tokens.peek() != Tokens.END) {
        switch (keyword(List.of("UAG", "HAG", "ASG"))) {
          case "UAG" ->
              define(
                  "UAG",
                  userGroups,
                  argument("a group name"),
                  members("a user name", name -> name));
          case "HAG" ->
              define(
                  "HAG",
                  hostGroups,
                  argument("a group name"),
                  members("a host name", AccessParser::lowerCase));
          default -> define("ASG", groups, argument("a group name"), group());
        }
      }
    } catch (SyntaxException e) {
      problems.add(tokens.lastTaken(), e.reason());
    }
    return groups;
  }

  /** A name in the file, with the place to report if it is wrong. */
  private record Name(String text, Location location) {}

  private <T> void define(String kind, Map<String, T> defined, Name name, T content) {
    if (defined.put(name.text(), content) != null) {
      problems.add(name.location(), kind + " " + quote(name) + " is defined twice");
    }
  }

  private Set<String> members(String wanted, Function<String, String> normalizer)
      throws SyntaxException {
    Set<String> members = new HashSet<>();
    if (tokens.accept('{') && !tokens.accept('}')) {
      names(wanted).forEach(name -> members.add(normalizer.apply(name.text())));
      tokens.expect('}');
    }
    return members;
  }

  private Group group() throws SyntaxException {
    List<String> keywords = new ArrayList<>(List.of("RULE"));
    IntStream.range(0, Expression.INPUTS)
        .forEach(index -> keywords.add("INP" + (char) ('A' + index)));
    Group group = new Group(new HashMap<>(), new ArrayList<>());
    Map<Location, Integer> inputsUsed = new LinkedHashMap<>();
    for (boolean open = tokens.accept('{'); open && !tokens.accept('}'); ) {
      int input = keywords.indexOf(keyword(keywords)) - 1;
      if (input >= 0) {
        group.inputs().put(input, argument("a PV name").text());
      } else {
        group.rules().add(rule(inputsUsed));
      }
    }
    int defined = group.inputs().keySet().stream().mapToInt(index -> 1 << index).sum();
    inputsUsed.forEach(
        (location, used) -> {
          if ((used & ~defined) != 0) {
            char letter = (char) ('A' + Integer.numberOfTrailingZeros(used & ~defined));
            problems.add(location, "CALC uses " + letter + ", but the ASG has no INP" + letter);
          }
        });
    return group;
  }

  private Rule rule(Map<Location, Integer> inputsUsed) throws SyntaxException {
    tokens.expect('(');
    String level = tokens.word();
    if (!level.matches("\\d{1,9}")) {
      throw new SyntaxException("a RULE begins with its level, 0 or 1");
    }
    tokens.expect(',');
    Rights rights = Rights.valueOf(keyword(List.of("NONE", "READ", "WRITE")));
    boolean trapped =
        tokens.accept(',') && keyword(List.of("TRAPWRITE", "NOTRAPWRITE")).equals("TRAPWRITE");
    tokens.expect(')');
    Set<String> users = null;
    Set<String> hosts = null;
    Expression condition = null;
    for (boolean open = tokens.accept('{'); open && !tokens.accept('}'); ) {
      switch (keyword(List.of("UAG", "HAG", "CALC"))) {
        case "UAG" -> users = addMembers("UAG", userGroups, users);
        case "HAG" -> hosts = addMembers("HAG", hostGroups, hosts);
        default -> condition = condition(argument("an expression"), inputsUsed);
      }
    }
    return new Rule(
        Integer.parseInt(level),
        trapped && rights.canWrite() ? Rights.LOGGED_WRITE : rights,
        users,
        hosts,
        condition);
  }

  private Set<String> addMembers(
      String kind, Map<String, Set<String>> defined, @Nullable Set<String> earlier)
      throws SyntaxException {
    Set<String> all = earlier == null ? new HashSet<>() : earlier;
    tokens.expect('(');
    for (Name name : names("a group name")) {
      Set<String> members = defined.get(name.text());
      if (members == null) {
        problems.add(
            name.location(),
            "there is no "
                + kind
                + " "
                + quote(name)
                + " before this line"
                + Problems.suggestion(name.text(), defined.keySet()));
      } else {
        all.addAll(members);
      }
    }
    tokens.expect(')');
    return all;
  }

  private @Nullable Expression condition(Name text, Map<Location, Integer> inputsUsed) {
    try {
      Expression expression = Expression.compile(text.text());
      if (expression.inputsAssigned() != 0) {
        problems.add(text.location(), "CALC may not assign to its inputs");
      } else if (expression.inputsUsed() == 0) {
        problems.add(text.location(), "CALC uses no input, so a C IOC would never apply this rule");
      }
      inputsUsed.merge(text.location(), expression.inputsUsed(), (one, other) -> one | other);
      return expression;
    } catch (ExpressionException e) {
      problems.add(text.location(), "CALC: " + e.getMessage());
      return null;
    }
  }

  private String keyword(List<String> choices) throws SyntaxException {
    String wanted = choices.size() > 3 ? "RULE or INPA to INPL" : String.join(" or ", choices);
    String word = tokens.name(wanted);
    if (!choices.contains(word)) {
      throw new SyntaxException(
          "expected "
              + wanted
              + ", not "
              + Problems.quote(word)
              + Problems.suggestion(word, choices));
    }
    return word;
  }

  private Name argument(String wanted) throws SyntaxException {
    tokens.expect('(');
    Name name = name(wanted);
    tokens.expect(')');
    return name;
  }

  private List<Name> names(String wanted) throws SyntaxException {
    List<Name> names = new ArrayList<>();
    do {
      names.add(name(wanted));
    } while (tokens.accept(','));
    return names;
  }

  private Name name(String wanted) throws SyntaxException {
    return new Name(ByteText.fromUnicode(tokens.name(wanted)), tokens.lastTaken());
  }

  private static String quote(Name name) {
    return Problems.quote(ByteText.toUnicode(name.text()));
  }

  private static String lowerCase(String host) {
    return host.toLowerCase(Locale.ROOT);
  }
}
