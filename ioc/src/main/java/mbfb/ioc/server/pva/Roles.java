package mbfb.ioc.server.pva;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import mbfb.db.value.ByteText;
import mbfb.ioc.concurrent.Worker;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Looks up a user's Unix groups on this host, which access rules name as {@code role/GROUP}. The
 * host may have to ask a directory server, so the look-ups run on a thread of their own.
 */
final class Roles implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(Roles.class);
  private static final int TIMEOUT_SECONDS = 3;

  private final Worker thread = new Worker("pva-roles");

  /**
   * Returns the names of the groups. There are none if the user is unknown or the look-up fails.
   * Cancel the future if the answer is no longer wanted.
   */
  CompletableFuture<Set<String>> of(String user) {
    CompletableFuture<Set<String>> groups = new CompletableFuture<>();
    thread.execute(
        () -> {
          try {
            if (!groups.isDone()) {
              groups.complete(lookUp(user));
            }
          } catch (IOException e) {
            LOG.warn("{} gets no roles: {}", ByteText.toPrintable(user), e.getMessage());
          } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
          } finally {
            groups.complete(Set.of());
          }
        });
    return groups;
  }

  /** Java has no call for this. The names are separated by NULs, because they may hold blanks. */
  private static Set<String> lookUp(String user) throws IOException, InterruptedException {
    if (user.indexOf(0) >= 0) {
      return Set.of();
    }
    Process id =
        new ProcessBuilder("id", "-Gnz", "--", ByteText.toUnicode(user))
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      if (!id.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        throw new IOException("the host has not listed its groups in " + TIMEOUT_SECONDS + " s");
      }
      String names = new String(id.getInputStream().readAllBytes(), ISO_8859_1);
      return names.isEmpty() ? Set.of() : Set.copyOf(List.of(names.split("\0", 0)));
    } finally {
      id.destroyForcibly();
    }
  }

  @Override
  public void close() {
    thread.close();
  }
}
