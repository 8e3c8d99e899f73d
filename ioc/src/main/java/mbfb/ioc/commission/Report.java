package mbfb.ioc.commission;

import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import mbfb.driver.BoardException;
import mbfb.driver.crate.CrateSetup;
import mbfb.ioc.export.DataFile;

/**
 * The findings of one commissioning. The first finding about a point is the one that counts. The
 * experiments fill it in one after the other, and it is not thread-safe.
 */
public final class Report {
  private final CrateSetup configured;
  private final Consumer<Finding> listener;
  private final Map<Point, Finding> findings = new EnumMap<>(Point.class);
  private List<Recording> unexplained = List.of();

  Report(CrateSetup configured, Consumer<Finding> listener) {
    this.configured = configured;
    this.listener = listener;
  }

  public List<Finding> findings() {
    return List.copyOf(findings.values());
  }

  /** Returns the points that a bench can show, and that are not settled. */
  public List<Point> openPoints() {
    return findings.values().stream()
        .filter(finding -> finding.verdict() == Finding.Verdict.NOT_SETTLED)
        .map(Finding::point)
        .toList();
  }

  /** Returns the recordings as a file, if no candidate for the filter reproduces them. */
  public Optional<DataFile> unexplainedRecordings() {
    return unexplained.isEmpty() ? Optional.empty() : Optional.of(Recording.toFile(unexplained));
  }

  void keepUnexplained(List<Recording> recordings) {
    unexplained = List.copyOf(recordings);
  }

  CrateSetup configured() {
    return configured;
  }

  boolean isSettled(Point point) {
    Finding finding = findings.get(point);
    return finding != null && finding.verdict().isSettled();
  }

  /** Fails unless the points on which an experiment builds are settled. */
  void require(Point... points) throws BoardException {
    for (Point point : points) {
      if (!isSettled(point)) {
        throw new BoardException("Settle " + point.title() + " first.");
      }
    }
  }

  /** Settles a point that has a key. */
  void settle(Point point, String value, String evidence) {
    boolean same = point.valueIn(configured).filter(value::equals).isPresent();
    add(new Finding(point, verdict(same), Optional.of(value), evidence));
  }

  /** Settles a point that has no key. */
  void observe(Point point, boolean asExpected, String evidence) {
    add(new Finding(point, verdict(asExpected), Optional.empty(), evidence));
  }

  /**
   * Settles a point if all the candidates that an experiment has left agree about it.
   *
   * @param advice what to do if they do not
   */
  <T> void settleIfAgreed(
      Point point,
      Collection<T> candidates,
      Function<T, String> value,
      String evidence,
      String advice) {
    List<String> values = candidates.stream().map(value).distinct().sorted().toList();
    if (values.size() == 1) {
      settle(point, values.get(0), evidence);
    } else {
      leaveOpen(point, "The recordings allow " + String.join(" or ", values) + ". " + advice);
    }
  }

  void leaveOpen(Point point, String evidence) {
    add(new Finding(point, Finding.Verdict.NOT_SETTLED, Optional.empty(), evidence));
  }

  void leaveBeyondTheBench(Point point, String evidence) {
    add(new Finding(point, Finding.Verdict.BEYOND_THE_BENCH, Optional.empty(), evidence));
  }

  private void add(Finding finding) {
    if (findings.putIfAbsent(finding.point(), finding) == null) {
      listener.accept(finding);
    }
  }

  private static Finding.Verdict verdict(boolean confirmed) {
    return confirmed ? Finding.Verdict.CONFIRMED : Finding.Verdict.DIFFERENT;
  }
}
