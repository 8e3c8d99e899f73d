package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Assumptions;

final class SystemPackage {
  private SystemPackage() {}

  /** Skips the test if the package is missing; in CI, fails it. */
  static void require(String debianPackage, boolean installed) {
    require(installed, "needs the Debian package " + debianPackage);
  }

  /** The same for anything else that a test needs of the system. */
  static void require(boolean available, String reason) {
    if ("true".equals(System.getenv("CI"))) {
      assertThat(available).as(reason).isTrue();
    } else if (!available) {
      System.err.println("Skipping a test that " + reason);
      Assumptions.abort(reason);
    }
  }
}
