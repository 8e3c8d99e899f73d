package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** The channel {@code server}, which no search finds. It answers the RPCs of {@code pvxlist}. */
final class ServerChannel {
  static final String NAME = "server";

  private static final Layout LAYOUT = new LayoutBuilder().build(List.of(), true);

  private ServerChannel() {}

  static PvaChannel open(int clientId) {
    return new PvaChannel(clientId, LAYOUT, null);
  }

  /** Returns what writes the result, with its type. */
  static Consumer<ByteBuf> call(@Nullable Object arguments, ServerState server)
      throws ValueException {
    Object query = Decoder.find(arguments, "query");
    switch (String.valueOf(Decoder.find(query == null ? arguments : query, "op"))) {
      case "channels" -> {
        Set<String> names = new TreeSet<>(server.served().names());
        names.addAll(server.groups().keySet());
        return out -> {
          PvType.compound(
                  PvType.STRUCTURE,
                  "epics:nt/NTScalarArray:1.0",
                  List.of("value"),
                  List.of(PvType.STRING.array()))
              .write(out);
          Output.strings(out, names);
        };
      }
      case "info" -> {
        return out -> {
          PvType.compound(
                  PvType.STRUCTURE,
                  "",
                  List.of("implLang", "version"),
                  List.of(PvType.STRING, PvType.STRING))
              .write(out);
          Output.string(out, "java");
          Output.string(out, server.version());
        };
      }
      default -> throw new ValueException("op must be channels or info");
    }
  }
}
