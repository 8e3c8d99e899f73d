package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Assumptions;

final class SystemPackage {
  private SystemPackage() {}

  /** Skips the test if the package is missing; in CI, fails it. */
  static void require(String debianPackage, boolean installed) {
    String reason = "needs the Debian package " + debianPackage;
    if ("true".equals(System.getenv("CI"))) {
      assertThat(installed).as(reason).isTrue();
    } else if (!installed) {
      System.err.println("Skipping a test that " + reason);
      Assumptions.abort(reason);
    }
  }
}
