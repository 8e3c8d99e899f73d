package mbfb.db.calc;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import mbfb.db.calc.ExpressionException.Fault;

/**
 * Puts an expression into postfix order by operator precedence.
 *
 * <p>Like EPICS Base, it counts operands instead of matching a grammar. Databases rely on what that
 * allows, such as {@code SIN A} or nested conditionals without parentheses.
 */
final class Compiler {
  /** A step that waits for its operands. */
  private record Waiting(Step step, int precedence) {}

  /**
   * The state of one level of nesting: the whole statement, or the inside of a pair of parentheses.
   */
  private static final class Group {
    final Deque<Waiting> waiting = new ArrayDeque<>();
    int arguments = 1;
  }

  private static final int LOOSEST = 0;

  private final Symbols symbols;
  private final List<Step> steps = new ArrayList<>();
  private final Deque<Group> outerGroups = new ArrayDeque<>();
  private Group group = new Group();
  private int values;
  private int openConditionals;

  private Compiler(String text) {
    this.symbols = new Symbols(text);
  }

  static List<Step> compile(String text) throws ExpressionException {
    return new Compiler(text).steps();
  }

  private List<Step> steps() throws ExpressionException {
    boolean afterOperand = false;
    while (symbols.advance()) {
      afterOperand = afterOperand ? symbolAfterOperand() : symbolBeforeOperand();
      require(values >= 0, Fault.TOO_FEW_OPERANDS);
      require(values < Expression.STACK_LIMIT, Fault.TOO_LARGE);
    }
    endStatement();
    require(afterOperand && values == 1, Fault.INCOMPLETE);
    return steps;
  }

  /**
   * Reads a symbol where an operand is expected, and returns whether an operand is now complete.
   */
  private boolean symbolBeforeOperand() throws ExpressionException {
    if (symbols.accept("(")) {
      outerGroups.push(group);
      group = new Group();
      return false;
    }
    Operator prefix = symbols.prefix();
    if (prefix == null) {
      emit(symbols.operand());
      return true;
    }
    int arguments = prefix.form == Operator.Form.TWO_ARGUMENTS ? 2 : 1;
    defer(new Step.Apply(prefix, arguments), prefix.precedence);
    return false;
  }

  /** Reads the symbol that follows an operand, and returns whether an operand is now complete. */
  private boolean symbolAfterOperand() throws ExpressionException {
    if (symbols.accept(")")) {
      closeGroup();
      return true;
    }
    if (symbols.accept(",")) {
      require(!outerGroups.isEmpty(), Fault.STRAY_COMMA);
      release(LOOSEST);
      group.arguments++;
    } else if (symbols.accept(":=")) {
      assignment();
    } else if (symbols.accept("?")) {
      release(LOOSEST + 1);
      emit(Step.Branch.IF);
      openConditionals++;
    } else if (symbols.accept(":")) {
      require(openConditionals-- > 0, Fault.UNPAIRED_CONDITIONAL);
      release(LOOSEST + 1);
      emit(Step.Branch.ELSE);
      // Only one of the conditional's two values will be on the stack.
      values--;
      defer(Step.Branch.END, LOOSEST);
    } else if (symbols.accept(";")) {
      endStatement();
      require(values <= 1, Fault.TOO_MANY_RESULTS);
    } else {
      Operator infix = symbols.infix();
      release(infix.precedence);
      defer(new Step.Apply(infix, 2), infix.precedence);
    }
    return false;
  }

  private void closeGroup() throws ExpressionException {
    require(!outerGroups.isEmpty(), Fault.STRAY_CLOSE);
    release(LOOSEST);
    int arguments = group.arguments;
    group = outerGroups.pop();
    Waiting before = group.waiting.peek();
    if (before != null
        && before.step() instanceof Step.Apply call
        && call.operator().form == Operator.Form.ANY_ARGUMENTS) {
      group.waiting.pop();
      defer(new Step.Apply(call.operator(), arguments), before.precedence());
    }
  }

  private void assignment() throws ExpressionException {
    if (!outerGroups.isEmpty()
        || !group.waiting.isEmpty()
        || !(steps.get(steps.size() - 1) instanceof Step.Input target)) {
      throw symbols.fault(Fault.BAD_ASSIGNMENT);
    }
    steps.remove(steps.size() - 1);
    values--;
    defer(new Step.Assign(target.index()), LOOSEST);
  }

  private void endStatement() throws ExpressionException {
    require(outerGroups.isEmpty(), Fault.UNCLOSED);
    require(openConditionals == 0, Fault.UNPAIRED_CONDITIONAL);
    release(LOOSEST);
  }

  private void defer(Step step, int precedence) {
    group.waiting.push(new Waiting(step, precedence));
  }

  /** Emits the waiting steps that bind at least as tightly as {@code precedence}. */
  private void release(int precedence) {
    while (!group.waiting.isEmpty() && group.waiting.element().precedence() >= precedence) {
      emit(group.waiting.pop().step());
    }
  }

  private void emit(Step step) {
    steps.add(step);
    values += step.gives() - step.takes();
  }

  private void require(boolean condition, Fault otherwise) throws ExpressionException {
    if (!condition) {
      throw symbols.fault(otherwise);
    }
  }
}
