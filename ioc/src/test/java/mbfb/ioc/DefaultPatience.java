package mbfb.ioc;

import mbfb.ioc.e2e.Program;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Makes every {@code await()} in this module wait for {@link Program#PATIENCE}. Awaitility's own
 * limit of 10 seconds can run out on a busy computer when nothing is wrong.
 */
public final class DefaultPatience implements BeforeAllCallback {
  @Override
  public void beforeAll(ExtensionContext context) {
    Awaitility.setDefaultTimeout(Program.PATIENCE);
  }
}
