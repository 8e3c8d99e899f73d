package mbfb.ioc.state;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.Database;
import mbfb.db.core.RemoteChannels;
import mbfb.db.value.Elements;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FollowedPvsTest {
  @Test
  void aRemotePvIsInvalidUnlessItIsConnectedAndALocalOneNeedsNoClient(@TempDir Path folder)
      throws Exception {
    Map<String, RemoteChannels.Listener> listeners = new HashMap<>();
    RemoteChannels client =
        (name, monitored, listener) -> {
          listeners.put(name, listener);
          return RemoteChannels.NEVER_CONNECTED;
        };
    Path file = Files.writeString(folder.resolve("a.db"), "record(ao, HERE) { field(DRVH, 7) }");
    try (Database database = Database.builder(Map.of(), client).load(file, Map.of()).build();
        FollowedPvs pvs = new FollowedPvs(List.of("HERE.DRVH", "THERE"), database, client)) {
      assertThat(listeners).containsOnlyKeys("THERE");
      assertThat(pvs.read().get("HERE.DRVH").value().toDouble()).isEqualTo(7);
      assertThat(pvs.read().get("THERE").severity()).isEqualTo(Severity.INVALID);

      Reading reading = new Reading();
      reading.value().set(Elements.of(new double[] {401.5}));
      reading.stamp(0, 1, 0);
      listeners.get("THERE").updated(reading);
      reading.value().set(Value.of(0.0));
      assertThat(pvs.read().get("THERE").value().toDouble()).isEqualTo(401.5);
      assertThat(pvs.read().get("THERE").value().elements()).isNull();
      assertThat(pvs.read().get("THERE").severity()).isEqualTo(Severity.MINOR);

      listeners.get("THERE").disconnected();
      assertThat(pvs.read().get("THERE").severity()).isEqualTo(Severity.INVALID);
    }
  }
}
