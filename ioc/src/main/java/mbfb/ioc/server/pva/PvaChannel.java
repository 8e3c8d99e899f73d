package mbfb.ioc.server.pva;

import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientSession;
import org.jspecify.annotations.Nullable;

/** A channel that one client has open: to a field of a record, to a group, or to the server. */
final class PvaChannel {
  final int clientId;
  final Layout layout;
  final ClientChannel[] members;

  /** Null unless the channel is to a group. */
  final @Nullable Group group;

  /** The head of the list of the channel's operations, which {@link Operations} keeps. */
  @Nullable Operation firstOperation;

  PvaChannel(int clientId, Layout layout, @Nullable Group group, ClientChannel... members) {
    this.clientId = clientId;
    this.layout = layout;
    this.group = group;
    this.members = members;
  }

  static PvaChannel toField(int clientId, ClientChannel field) {
    return new PvaChannel(clientId, NormativeType.layoutOf(Shape.of(field)), null, field);
  }

  /** Whether this is the channel {@code server}, which answers only RPC. */
  boolean isServer() {
    return group == null && members.length == 0;
  }

  /** A group can be read only by a client that may read all its members. */
  boolean canRead() {
    for (ClientChannel member : members) {
      if (!member.canRead()) {
        return false;
      }
    }
    return true;
  }

  /** Reads all members at one instant. */
  void read(ClientSession session, Update out) throws ValueException {
    if (members.length == 1) {
      members[0].read(out.reading(0));
      return;
    }
    session.atomically(
        () -> {
          for (int i = 0; i < members.length; i++) {
            members[i].read(out.reading(i));
          }
        });
  }

  /** The size of a put that fills every member. */
  long capacityInBytes() {
    long bytes = 0;
    for (ClientChannel member : members) {
      bytes += (long) member.capacity() * member.type().size();
    }
    return bytes;
  }

  void close() {
    for (ClientChannel member : members) {
      member.close();
    }
  }
}
