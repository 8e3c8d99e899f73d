package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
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

  /** Writes the reply, unless none is due. One reply lists all the names that are found. */
  void answer(ServerState server, int tcpPort, ByteBuf out) {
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
    int payload = Header.begin(out, Command.SEARCH_RESPONSE);
    server.writeGuid(out);
    writeServer(out.writeInt(sequence), tcpPort);
    out.writeBoolean(!found.isEmpty()).writeShort(found.size());
    found.forEach(name -> out.writeInt(name.id()));
    Header.end(out, payload);
  }

  /** Writes the search for the host's other servers, after the address that it was sent to. */
  void writeForwarded(ByteBuf out, InetAddress origin, InetSocketAddress client) {
    Header.write(out, 0, Command.ORIGIN_TAG, ADDRESS_BYTES);
    writeAddress(out, origin.getAddress());
    Header.write(out, 0, Command.SEARCH, 0);
    int payload = out.writerIndex();
    out.writeInt(sequence).writeByte(flags & ~UNICAST).writeZero(3);
    writeAddress(out, client.getAddress().getAddress());
    Output.strings(out.writeShort(client.getPort()), protocols);
    out.writeShort(names.size());
    names.forEach(name -> Output.string(out.writeInt(name.id()), name.text()));
    Header.end(out, payload);
  }

  /** Writes where to connect: to the address that the message comes from, on this port. */
  static void writeServer(ByteBuf out, int tcpPort) {
    writeAddress(out, new byte[4]);
    Output.string(out.writeShort(tcpPort), PROTOCOL);
  }

  static InetAddress readAddress(Input in) throws ProtocolException {
    try {
      return InetAddress.getByAddress(in.bytes(ADDRESS_BYTES));
    } catch (UnknownHostException e) {
      throw new IllegalStateException("an address can have 16 bytes", e);
    }
  }

  /** Writes an IPv4 address as IPv6 maps it. */
  private static void writeAddress(ByteBuf out, byte[] address) {
    out.writeZero(10).writeShort(0xFFFF).writeBytes(address);
  }
}
