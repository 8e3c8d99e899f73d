package mbfb.ioc.server.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;

/** Feeds arbitrary bytes to the parser of the browsers' messages. */
public final class RequestFuzzing {
  /** The most bytes of the reason in a WebSocket's closing frame, by RFC 6455. */
  private static final int LONGEST_REASON = 123;

  private RequestFuzzing() {}

  public static void parse(byte[] bytes) throws IOException {
    try {
      assertThat(Request.parse(new String(bytes, UTF_8))).isNotNull();
    } catch (Request.MalformedException refusal) {
      assertThat(refusal.getMessage().getBytes(UTF_8)).hasSizeLessThanOrEqualTo(LONGEST_REASON);
      throw new IOException(refusal);
    }
  }
}
