package mbfb.ioc.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** A child process whose output, both streams together, can be read while it runs. */
public class Program implements AutoCloseable {
  /** Generous, because it is reached only when something is wrong. */
  public static final Duration PATIENCE = Duration.ofMinutes(2);

  private final Process process;
  private final Path log;

  public Program(ProcessBuilder builder) throws IOException {
    log = Files.createTempFile("mbfb-test", ".log");
    log.toFile().deleteOnExit();
    process = builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    process.getOutputStream().close();
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
  }

  public Process process() {
    return process;
  }

  public String output() {
    try {
      return new String(Files.readAllBytes(log), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits until the output holds {@code text}, and fails if the process ends without it. */
  public void awaitOutput(String text) {
    await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(20))
        .until(() -> !process.isAlive() || output().contains(text));
    assertThat(output()).contains(text);
  }

  public int awaitExit() throws InterruptedException {
    boolean ended = process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS);
    assertThat(ended).as("ended in time; the output is:%n%s", output()).isTrue();
    return process.exitValue();
  }

  /** Waits for the process to succeed, and returns its output. */
  public String awaitSuccess() throws InterruptedException {
    assertThat(awaitExit()).as("exit code; the output is:%n%s", output()).isZero();
    return output();
  }

  /** Ends the process with SIGKILL. */
  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  /** Ends the process with SIGTERM or, if that does not work, with SIGKILL. */
  @Override
  public void close() {
    process.destroy();
    process.onExit().completeOnTimeout(process, PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
    kill();
  }
}
