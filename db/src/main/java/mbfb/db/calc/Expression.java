package mbfb.db.calc;

import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import mbfb.db.calc.ExpressionException.Fault;

/** A compiled calc expression. Thread-safe. */
public final class Expression {
  /** The number of inputs, which are A to L. */
  public static final int INPUTS = 12;

  static final int STACK_LIMIT = 80;

  private static final int MAX_LENGTH = 4096;
  private static final int UNREACHED = -1;
  private static final int RANDOM_STEPS = 0xFFFF;

  private final String text;
  private final Step[] steps;

  /** For each IF and ELSE step, this holds the index of the step that it jumps to. */
  private final int[] targets;

  private final double[] stack;
  private final int inputsUsed;
  private final int inputsAssigned;

  private Expression(String text) throws ExpressionException {
    this.text = text;
    this.steps = Compiler.compile(text).toArray(new Step[0]);
    this.targets = new int[steps.length];
    this.stack = new double[checkEveryPath()];
    int used = 0;
    int assigned = 0;
    for (Step step : steps) {
      if (step instanceof Step.Input input) {
        used |= (1 << input.index()) & ~assigned;
      } else if (step instanceof Step.Assign assign) {
        assigned |= 1 << assign.index();
      }
    }
    this.inputsUsed = used;
    this.inputsAssigned = assigned;
  }

  /** Compiles an expression. Once it has compiled, evaluating it cannot fail. */
  public static Expression compile(String text) throws ExpressionException {
    if (text.isEmpty()) {
      throw new ExpressionException(Fault.EMPTY, text, 0);
    }
    if (text.length() > MAX_LENGTH) {
      throw new ExpressionException(Fault.TOO_LARGE, text, MAX_LENGTH);
    }
    return new Expression(text);
  }

  /**
   * Returns the expression's value, allocating nothing.
   *
   * @param inputs A to L; assignments change them
   * @param val what VAL stands for
   */
  public synchronized double evaluate(double[] inputs, double val) {
    int size = 0;
    int next = 0;
    while (next < steps.length) {
      int at = next++;
      Step step = steps[at];
      if (step instanceof Step.Input input) {
        stack[size++] = inputs[input.index()];
      } else if (step instanceof Step.Apply apply) {
        int first = size - apply.takes();
        stack[first] = Arithmetic.apply(apply.operator(), stack, first, apply.takes());
        size = first + 1;
      } else if (step instanceof Step.Constant constant) {
        stack[size++] = constant.value();
      } else if (step instanceof Step.Assign assign) {
        inputs[assign.index()] = stack[--size];
      } else if (step instanceof Step.Variable) {
        stack[size++] = step == Step.Variable.VAL ? val : random();
      } else if (step == Step.Branch.ELSE || (step == Step.Branch.IF && stack[--size] == 0)) {
        next = targets[at];
      }
    }
    return stack[0];
  }

  /** Returns the inputs that are read before they are assigned, as a mask with A in bit 0. */
  public int inputsUsed() {
    return inputsUsed;
  }

  /** Returns the inputs that are assigned, as a mask with A in bit 0. */
  public int inputsAssigned() {
    return inputsAssigned;
  }

  @Override
  public String toString() {
    return text;
  }

  private static double random() {
    return ThreadLocalRandom.current().nextInt(RANDOM_STEPS + 1) / (double) RANDOM_STEPS;
  }

  /**
   * Fills in the jump targets, and returns the stack size that the expression needs.
   *
   * <p>It also checks the stack along every path, because the compiler has only counted the
   * operands in total. That count accepts {@code FMOD(1)+(2,3)}, for which a C IOC reads outside
   * its stack.
   */
  private int checkEveryPath() throws ExpressionException {
    int[] sizeBefore = new int[steps.length + 1];
    Arrays.fill(sizeBefore, UNREACHED);
    sizeBefore[0] = 0;
    sizeBefore[steps.length] = 1;
    int largest = 1;
    for (int at = 0; at < steps.length; at++) {
      Step step = steps[at];
      if (sizeBefore[at] == UNREACHED) {
        continue;
      }
      require(sizeBefore[at] >= step.takes(), Fault.TOO_FEW_OPERANDS);
      int size = sizeBefore[at] - step.takes() + step.gives();
      largest = Math.max(largest, size);
      if (step == Step.Branch.IF || step == Step.Branch.ELSE) {
        targets[at] = after(step == Step.Branch.IF ? Step.Branch.ELSE : Step.Branch.END, at);
        reach(sizeBefore, targets[at], size);
      }
      if (step != Step.Branch.ELSE) {
        reach(sizeBefore, at + 1, size);
      }
    }
    return largest;
  }

  private void reach(int[] sizeBefore, int at, int size) throws ExpressionException {
    require(sizeBefore[at] == UNREACHED || sizeBefore[at] == size, Fault.UNPAIRED_CONDITIONAL);
    sizeBefore[at] = size;
  }

  /**
   * Returns the step after the {@code mark} that belongs to the same conditional as {@code from}.
   */
  private int after(Step.Branch mark, int from) throws ExpressionException {
    int open = 1;
    int at = from + 1;
    for (; open > 0; at++) {
      require(at < steps.length, Fault.UNPAIRED_CONDITIONAL);
      open += steps[at] == Step.Branch.IF ? 1 : 0;
      open -= steps[at] == mark ? 1 : 0;
    }
    return at;
  }

  private void require(boolean condition, Fault otherwise) throws ExpressionException {
    if (!condition) {
      throw new ExpressionException(otherwise, text, text.length());
    }
  }
}
