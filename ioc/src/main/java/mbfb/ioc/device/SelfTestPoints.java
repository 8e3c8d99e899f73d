package mbfb.ioc.device;

import java.io.IOException;
import java.util.concurrent.Executor;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.crate.SelfTest;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** The self-test's command, state and message as points. */
final class SelfTestPoints implements PointGroup.Errors {
  private static final Logger LOG = LogManager.getLogger(SelfTestPoints.class);

  // The states of selftest.template.
  private static final int RUNNING = 1;
  private static final int PASSED = 2;
  private static final int FAILED = 3;
  private static final int REFUSED = 4;

  private final Crate crate;
  private final PointGroup group;
  private volatile int state;
  private volatile String message = "";

  SelfTestPoints(Crate crate, Worker worker, Executor completer) {
    this.crate = crate;
    group = new PointGroup(completer, this);
    group.addCommand(
        "START", () -> Values.of(0), value -> refuseIfRunning(), () -> worker.submit(this::run));
    group.add("STATE", Point.readOnly(() -> Values.of(state)));
    group.add("MESSAGE", Point.readOnly(() -> Values.of(message)));
  }

  PointGroup group() {
    return group;
  }

  /** The message belongs to the test that ran or runs. */
  @Override
  public void showRefusal(RefusedException refusal) {}

  @Override
  public String current() {
    return message;
  }

  @Override
  public void dismiss(String reason) {}

  private void refuseIfRunning() throws RefusedException {
    if (state == RUNNING) {
      throw new RefusedException("the self-test is already running");
    }
  }

  private void run() throws IOException {
    try {
      SelfTest.run(crate, stage -> show(RUNNING, stage));
      show(PASSED, message);
      LOG.info("Self-test: {}", message);
    } catch (IOException | RuntimeException e) {
      show(e instanceof RefusedException ? REFUSED : FAILED, LiveBoard.reason(e));
      LOG.warn("Self-test: {}", message);
      throw e;
    }
  }

  private void show(int newState, String newMessage) {
    message = newMessage;
    state = newState;
    group.refresh();
  }
}
