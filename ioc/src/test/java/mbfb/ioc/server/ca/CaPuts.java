package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.WireArrays;

/** Makes puts through a Channel Access circuit, for tests in other packages. */
public final class CaPuts {
  private CaPuts() {}

  /** Puts text with WRITE_NOTIFY or WRITE, and returns whether the client is told of a failure. */
  public static boolean fails(ServedDatabase served, String pv, String text, boolean withCallback) {
    Wire wire = Wire.greeted(new ServerState(served, 1 << 16, new WireArrays()));
    List<Message> replies =
        wire.send(Message.of(withCallback ? 19 : 4, 0, 1, wire.open(pv), 5, Message.text(text)));
    wire.circuit.finishAndReleaseAll();
    if (withCallback) {
      assertThat(replies).extracting(Message::command).containsExactly(19);
      return replies.get(0).first() != 1;
    }
    return replies.stream().anyMatch(reply -> reply.command() == 11);
  }
}
