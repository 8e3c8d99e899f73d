package mbfb.db.calc;

/** One instruction of a compiled expression, which works on a stack of numbers. */
sealed interface Step {
  /** Returns how many values the step takes from the stack. */
  default int takes() {
    return 0;
  }

  /** Returns how many values the step leaves on the stack. */
  default int gives() {
    return 1;
  }

  record Constant(double value) implements Step {}

  record Input(int index) implements Step {}

  record Assign(int index) implements Step {
    @Override
    public int takes() {
      return 1;
    }

    @Override
    public int gives() {
      return 0;
    }
  }

  record Apply(Operator operator, int takes) implements Step {}

  enum Variable implements Step {
    VAL,
    RNDM
  }

  /**
   * The steps that make up a conditional, which compiles to {@code condition IF value ELSE value
   * END}.
   */
  enum Branch implements Step {
    IF,
    ELSE,
    END;

    @Override
    public int takes() {
      return this == IF ? 1 : 0;
    }

    @Override
    public int gives() {
      return 0;
    }
  }
}
