package mbfb.ioc.device;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import mbfb.driver.Failures;
import mbfb.driver.RefusedException;

/** Makes a group whose parameter {@code ERROR} says why its last put failed, until one succeeds. */
final class ErrorParameter implements ParameterGroup.ErrorDisplay {
  private final ParameterGroup group;
  private final AtomicReference<String> error = new AtomicReference<>("");

  ErrorParameter(Executor completer) {
    group = new ParameterGroup(completer, this);
    group.add("ERROR", Parameter.readOnly(() -> Values.of(current())));
  }

  ParameterGroup group() {
    return group;
  }

  /** Starts a write, and notes the reason if that is refused or fails later. */
  CompletableFuture<?> track(Start write) {
    CompletableFuture<?> started;
    try {
      started = write.start();
    } catch (RefusedException e) {
      started = CompletableFuture.failedFuture(e);
    }
    return started.whenComplete(
        (done, failure) -> {
          if (failure != null) {
            error.set(Failures.reason(failure));
          }
        });
  }

  @Override
  public void showRefusal(RefusedException refusal) {
    error.set(Failures.reason(refusal));
    group.publishEarly("ERROR", Values.of(Failures.reason(refusal)));
    group.completer().execute(group::refresh);
  }

  @Override
  public String current() {
    return requireNonNull(error.get());
  }

  @Override
  public void dismiss(String reason) {
    error.updateAndGet(shown -> shown.equals(reason) ? "" : shown);
  }

  interface Start {
    CompletableFuture<?> start() throws RefusedException;
  }
}
