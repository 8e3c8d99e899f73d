package mbfb.ioc.device;

import java.io.IOException;
import java.util.concurrent.Executor;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.crate.SelfTest;
import mbfb.ioc.concurrent.Worker;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** The parameters of the unit {@code SELFTEST}: its command, state and message. */
final class SelfTestParameters implements ParameterGroup.ErrorDisplay {
  private static final Logger LOG = LogManager.getLogger(SelfTestParameters.class);

  // The states of selftest.template.
  private static final int RUNNING = 1;
  private static final int PASSED = 2;
  private static final int FAILED = 3;
  private static final int REFUSED = 4;

  private final Crate crate;
  private final ParameterGroup group;
  private volatile int state;
  private volatile String message = "";

  SelfTestParameters(Crate crate, Worker worker, Executor completer) {
    this.crate = crate;
    group = new ParameterGroup(completer, this);
    group.addCommand(
        "START", () -> Values.of(0), value -> refuseIfRunning(), () -> worker.submit(this::run));
    group.add("STATE", Parameter.readOnly(() -> Values.of(state)));
    group.add("MESSAGE", Parameter.readOnly(() -> Values.of(message)));
  }

  ParameterGroup group() {
    return group;
  }

  /** Shows nothing, so that the message goes on describing the last test. */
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
    } catch (IOException | RuntimeException | Error e) {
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
