package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The systemd unit, as systemd itself reads it. */
class ServiceUnitTest {
  private static final Path UNIT = Path.of("src/main/dist/systemd/mbfb.service");
  private static final Path ANALYZE = Path.of("/usr/bin/systemd-analyze");

  @Test
  void itIsTightButKeepsWhatTheBridgesLocksAndJavaNeed() throws Exception {
    SystemPackage.require("systemd", Files.isExecutable(ANALYZE));
    String report;
    // The command fails if the exposure is above 2.5 of 10.
    try (Program analyze =
        new Program(
            new ProcessBuilder(
                ANALYZE.toString(),
                "security",
                "--offline=true",
                "--threshold=25",
                "--json=short",
                UNIT.toString()))) {
      report = analyze.awaitSuccess();
    }
    List<String> unrestricted = new ArrayList<>();
    String json = report.lines().filter(line -> line.startsWith("[{")).findFirst().orElseThrow();
    for (JsonElement element : JsonParser.parseString(json).getAsJsonArray()) {
      JsonObject check = element.getAsJsonObject();
      if (check.get("set").toString().equals("false")) {
        unrestricted.add(check.get("name").getAsString());
      }
    }

    assertThat(unrestricted)
        .contains(
            "PrivateDevices=",
            "DeviceAllow=",
            "ProtectClock=",
            "PrivateTmp=",
            "PrivateUsers=",
            "MemoryDenyWriteExecute=",
            "RestrictRealtime=",
            "SystemCallFilter=~@resources",
            "RestrictAddressFamilies=~AF_UNIX",
            "RestrictAddressFamilies=~AF_NETLINK");
    assertThat(Files.readAllLines(UNIT))
        .filteredOn(line -> line.startsWith("ReadWritePaths="))
        .singleElement()
        .asString()
        .contains("/run/lock", "/tmp", "/sys/devices");
  }
}
