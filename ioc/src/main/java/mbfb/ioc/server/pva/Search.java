package mbfb.ioc.server.pva;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/**
 * A search for channels, by UDP or TCP.
 *
 * @param replyTo where a reply by UDP goes; a wildcard address stands for the sender's
 */
record Search(
    int sequence, int flags, InetSocketAddress replyTo, List<String> protocols, List<Name> names) {
  static final int MUST_REPLY = 0x01;
  static final int UNICAST = 0x80;

  private static final String PROTOCOL = "tcp";
  private static final int ADDRESS_BYTES = 16;

  /** The payload of a reply that lists no name. A beacon is shorter. */
  private static final int REPLY_BYTES = 41;

  /** A name, with the id that the client gave its channel. */
  record Name(int id, String text) {}

  static Search read(Input in) throws ProtocolException {
    int sequence = in.int32();
    int flags = in.unsignedByte();
    in.skip(3);
    InetSocketAddress replyTo = new InetSocketAddress(readAddress(in), in.unsignedShort());
    List<String> protocols = new ArrayList<>();
    for (int count = in.size(); count > 0; count--) {
      protocols.add(in.string());
    }
    List<Name> names = new ArrayList<>();
    for (int count = in.unsignedShort(); count > 0; count--) {
      names.add(new Name(in.int32(), in.string()));
    }
    return new Search(sequence, flags, replyTo, protocols, names);
  }

  /**
   * Writes the reply, unless none is due. One reply lists all the names that are found.
   *
   * @param order a circuit's own, or big-endian in a datagram, as a C IOC sends those
   */
  void answer(ServerState server, int tcpPort, ByteOrder order, ByteBuf out) {
    List<Name> found = new ArrayList<>();
    boolean usable = protocols.isEmpty() || protocols.contains(PROTOCOL);
    for (Name name : names) {
      if (usable && server.serves(name.text())) {
        found.add(name);
      }
    }
    if (found.isEmpty() && (flags & MUST_REPLY) == 0) {
      return;
    }
    ByteBuffer reply = ByteBuffer.allocate(REPLY_BYTES + Integer.BYTES * found.size()).order(order);
    putServer(reply.put(server.guid()).putInt(sequence), tcpPort);
    reply.put((byte) (found.isEmpty() ? 0 : 1)).putShort((short) found.size());
    found.forEach(name -> reply.putInt(name.id()));
    writeMessage(out, Command.SEARCH_RESPONSE, reply);
  }

  /** Writes a beacon, which announces a server in the same words as a reply does. */
  static void writeBeacon(ServerState server, int tcpPort, int counter, ByteBuf out) {
    ByteBuffer beacon = ByteBuffer.allocate(REPLY_BYTES);
    // The flags and the count of changes stay 0, because the channels never change.
    beacon.put(server.guid()).put((byte) 0).put((byte) counter).putShort((short) 0);
    putServer(beacon, tcpPort);
    writeMessage(out, Command.BEACON, beacon.put((byte) Output.NULL));
  }

  /** Writes the search for the host's other servers, after the address that it was sent to. */
  void writeForwarded(ByteBuf out, InetAddress origin, InetSocketAddress client) {
    Header.write(out, 0, Command.ORIGIN_TAG, ADDRESS_BYTES);
    out.writeBytes(mapped(origin.getAddress()));
    Header.write(out, 0, Command.SEARCH, 0);
    int payload = out.writerIndex();
    out.writeIntLE(sequence).writeByte(flags & ~UNICAST).writeZero(3);
    out.writeBytes(mapped(client.getAddress().getAddress()));
    Output.strings(out.writeShortLE(client.getPort()), protocols);
    out.writeShortLE(names.size());
    names.forEach(name -> Output.string(out.writeIntLE(name.id()), name.text()));
    Header.end(out, payload);
  }

  /** Says where to connect: to the address that the message comes from, on this port. */
  private static void putServer(ByteBuffer out, int tcpPort) {
    out.put(mapped(new byte[4])).putShort((short) tcpPort);
    out.put((byte) PROTOCOL.length()).put(PROTOCOL.getBytes(US_ASCII));
  }

  private static void writeMessage(ByteBuf out, int command, ByteBuffer payload) {
    int order = payload.order() == ByteOrder.BIG_ENDIAN ? Header.BIG_ENDIAN : 0;
    Header.write(out, Header.FROM_SERVER | order, command, payload.position());
    out.writeBytes(payload.flip());
  }

  static InetAddress readAddress(Input in) throws ProtocolException {
    try {
      return InetAddress.getByAddress(in.bytes(ADDRESS_BYTES));
    } catch (UnknownHostException e) {
      throw new IllegalStateException("an address can have 16 bytes", e);
    }
  }

  /** Returns an IPv4 address as IPv6 maps it. */
  private static byte[] mapped(byte[] address) {
    return ByteBuffer.allocate(ADDRESS_BYTES).putLong(0).putInt(0xFFFF).put(address).array();
  }
}
