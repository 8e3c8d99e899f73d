package mbfb.ioc.concurrent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(30)
class WorkerTest {
  private final Worker worker = new Worker("test");
  private final LoggedErrors log = new LoggedErrors();

  static List<Throwable> faults() {
    return List.of(new IllegalStateException("a bug"), new StackOverflowError("too deep"));
  }

  @AfterEach
  void stop() {
    worker.close();
    log.close();
  }

  @ParameterizedTest
  @MethodSource("faults")
  void aFaultInATaskIsLoggedAndTheWorkerGoesOn(Throwable fault) throws Exception {
    worker.execute(() -> raise(fault));
    worker.submit(() -> {}).get();
    assertThat(log.thrown()).containsOnlyOnce(fault);
  }

  @ParameterizedTest
  @MethodSource("faults")
  void aFaultInAJobIsLoggedAndFailsItsFuture(Throwable fault) {
    assertThatThrownBy(worker.submit(() -> raise(fault))::get).hasCause(fault);
    assertThat(log.thrown()).containsOnlyOnce(fault);
  }

  @ParameterizedTest
  @MethodSource("faults")
  void aFaultThatRepeatsIsLoggedOnceAndDoesNotEndTheRepetition(Throwable fault) {
    AtomicInteger runs = new AtomicInteger();
    worker.repeat(
        Duration.ofMillis(1),
        () -> {
          runs.incrementAndGet();
          raise(fault);
        });
    await().until(() -> runs.get() > 3);
    assertThat(log.thrown()).containsOnlyOnce(fault);
  }

  @Test
  void jobsThatWillNeverRunFail() {
    CompletableFuture<Boolean> release = new CompletableFuture<>();
    worker.execute(release::join);
    CompletableFuture<?> queued = worker.submit(() -> {});
    worker.close();
    release.complete(true);
    assertThat(queued).isCompletedExceptionally();
    assertThat(worker.submit(() -> {})).isCompletedExceptionally();
  }

  private static void raise(Throwable fault) {
    if (fault instanceof Error error) {
      throw error;
    }
    throw (RuntimeException) fault;
  }
}
