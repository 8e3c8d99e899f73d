package mbfb.db.load;

import static java.util.stream.Collectors.joining;

import java.util.List;

/** Thrown when input files have mistakes. The message lists them, one on each line. */
public final class LoadException extends Exception {
  private static final long serialVersionUID = 1;

  private final transient List<Problem> problems;

  LoadException(List<Problem> problems) {
    super(problems.stream().map(Problem::toString).collect(joining("\n")));
    this.problems = List.copyOf(problems);
  }

  /** Returns at least one problem, in the order found. */
  public List<Problem> problems() {
    return problems;
  }
}
