package mbfb.ioc.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Finds out about the Channel Access servers on this host. */
final class LocalServers {
  private static final int VERSION = 0;
  private static final int SEARCH = 6;
  private static final int ECHO = 23;
  private static final int DONT_REPLY = 5;
  private static final int HEADER_BYTES = 16;
  private static final int LONGEST_NAME = 1000;
  private static final int CONNECT_MILLIS = 1000;

  private LocalServers() {}

  /**
   * Whether the server on this TCP port listens on all of the host's addresses. Only such a server
   * accepts a connection to an unusual loopback address.
   */
  static boolean listensEverywhere(int port) {
    try (Socket probe = new Socket()) {
      probe.connect(
          new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 100}), port),
          CONNECT_MILLIS);
      return true;
    } catch (IOException refused) {
      return false;
    }
  }

  /** Whether this is a server that listens on loopback and not everywhere, as a simulator does. */
  static boolean isConfined(InetSocketAddress server) {
    return server.getAddress().isLoopbackAddress() && !listensEverywhere(server.getPort());
  }

  static boolean isOnThisHost(InetSocketAddress server) {
    try {
      return server.getAddress().isLoopbackAddress()
          || NetworkInterface.getByInetAddress(server.getAddress()) != null;
    } catch (SocketException unknown) {
      return false;
    }
  }

  /**
   * Returns those of the names that a server has, or none if nothing listens there. It asks by TCP,
   * because with UDP a server that is slow cannot be told from one that lacks the name.
   *
   * @throws IOException if a server listens and does not answer
   */
  static Set<String> namesAt(InetSocketAddress server, List<String> names, Duration timeout)
      throws IOException {
    int millis = (int) Math.max(1, Math.min(Integer.MAX_VALUE, timeout.toMillis()));
    try (Socket circuit = new Socket()) {
      circuit.connect(server, millis);
      circuit.setSoTimeout(millis);
      DataOutputStream out =
          new DataOutputStream(new BufferedOutputStream(circuit.getOutputStream()));
      write(out, VERSION, 0, 0, new byte[0]);
      for (int id = 0; id < names.size(); id++) {
        byte[] name = names.get(id).getBytes(UTF_8);
        if (name.length > 0 && name.length <= LONGEST_NAME) {
          write(out, SEARCH, DONT_REPLY, id, Arrays.copyOf(name, name.length / 8 * 8 + 8));
        }
      }
      // The server answers in order, so the echo follows the last hit.
      write(out, ECHO, 0, 0, new byte[0]);
      out.flush();
      return readHits(
          new DataInputStream(new BufferedInputStream(circuit.getInputStream())), names);
    } catch (ConnectException nobodyListens) {
      return Set.of();
    } catch (IOException e) {
      throw new IOException(
          "the IOC at "
              + SearchDestinations.describe(List.of(server))
              + " does not answer. It may be a simulator, so no other is tried; set EPICS_CA_ADDR_LIST to search elsewhere",
          e);
    }
  }

  private static void write(DataOutputStream out, int command, int type, int id, byte[] payload)
      throws IOException {
    out.writeShort(command);
    out.writeShort(payload.length);
    out.writeShort(type);
    out.writeShort(CajContext.MINOR_VERSION);
    out.writeInt(id);
    out.writeInt(id);
    out.write(payload);
  }

  private static Set<String> readHits(DataInputStream in, List<String> names) throws IOException {
    Set<String> hits = new HashSet<>();
    for (int command = in.readUnsignedShort(); command != ECHO; command = in.readUnsignedShort()) {
      int payloadSize = in.readUnsignedShort();
      in.skipNBytes(Long.BYTES);
      int id = in.readInt();
      in.skipNBytes(payloadSize);
      if (command == SEARCH && id >= 0 && id < names.size()) {
        hits.add(names.get(id));
      }
    }
    // Closing with unread bytes would reset the connection, which a C IOC logs.
    in.skipNBytes(HEADER_BYTES - Short.BYTES);
    return hits;
  }
}
