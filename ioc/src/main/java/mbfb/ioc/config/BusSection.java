package mbfb.ioc.config;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.CaenBridge;
import mbfb.driver.bus.Cycles;
import mbfb.driver.bus.MmapBridge;
import mbfb.driver.bus.VmeUserBridge;

/** The {@code [bus]} table, whose keys depend on its type. */
final class BusSection {
  static final long MAX_ADDRESS = 0xFFFF_FFFFL;

  private static final int MAX_CHUNK_BYTES = 128 * 1024;

  private final Section bus;

  private BusSection(Section bus) {
    this.bus = bus;
  }

  /** Reads the table. The result is empty only if a problem has been noted. */
  static Optional<Bridge> read(Section bus) {
    bus.require("type");
    Optional<String> type = bus.choice("type", List.of("mmap", "vme_user", "caen"));
    if (type.isEmpty()) {
      bus.reportMissing();
      return Optional.empty();
    }
    BusSection reader = new BusSection(bus);
    Optional<Bridge> bridge =
        switch (type.get()) {
          case "mmap" -> reader.mmap();
          case "vme_user" -> Optional.of(reader.vmeUser());
          default -> reader.caen();
        };
    bus.finish();
    return bridge;
  }

  private Optional<Bridge> mmap() {
    bus.require("device", "base");
    Optional<Path> device = bus.path("device");
    long base = aligned("base", 0, MAX_ADDRESS, 0);
    long offset = aligned("offset", 0, 1L << 52, 0);
    int uioMap = (int) bus.number("uio_map", 0, 255).orElse(0);
    ByteOrder order = order(BIG_ENDIAN);
    return device.map(path -> new MmapBridge(path, base, offset, uioMap, order));
  }

  private Bridge vmeUser() {
    return new VmeUserBridge(
        bus.path("device").orElse(Path.of("/dev/bus/vme/m0")),
        cycles(),
        order(VmeUserBridge.usualOrder()));
  }

  private Optional<Bridge> caen() {
    bus.require("bridge");
    Optional<CaenBridge.Model> model =
        bus.choice("bridge", Arrays.stream(CaenBridge.Model.values()).map(Enum::name).toList())
            .map(CaenBridge.Model::valueOf);
    boolean ethernet = model.filter(CaenBridge.Model::isEthernet).isPresent();
    if (ethernet) {
      bus.require("host");
    }
    String host = ethernet || model.isEmpty() ? bus.text("host").orElse("") : "";
    String link = ethernet ? host : Long.toString(bus.number("link", 0, MAX_ADDRESS).orElse(0));
    int node = (int) bus.number("node", 0, 7).orElse(0);
    String library = bus.path("library").map(Path::toString).orElse(CaenBridge.DEFAULT_LIBRARY);
    Cycles cycles = cycles();
    boolean swap = order(BIG_ENDIAN).equals(LITTLE_ENDIAN);
    int chunk = (int) aligned("chunk_bytes", 8, MAX_CHUNK_BYTES, 64 * 1024);
    return model.map(found -> new CaenBridge(library, found, link, node, cycles, swap, chunk));
  }

  private Cycles cycles() {
    return new Cycles(
        bus.isSecond("access", "user", "supervisor"), bus.isSecond("transfer", "single", "blt"));
  }

  private ByteOrder order(ByteOrder usual) {
    return bus.choice("byte_order", List.of("big", "little"))
        .map(word -> word.equals("big") ? BIG_ENDIAN : LITTLE_ENDIAN)
        .orElse(usual);
  }

  private long aligned(String key, long min, long max, long otherwise) {
    long value = bus.number(key, min, max).orElse(otherwise);
    if (value % Integer.BYTES != 0) {
      bus.problem(key, key + " must be a multiple of 4");
    }
    return value;
  }
}
