package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;

/** The eight bytes that begin each message. One object is reused for all that a handler reads. */
final class Header {
  static final int SIZE = 8;
  static final int VERSION = 2;
  static final int MAGIC = 0xCA;

  static final int CONTROL = 0x01;
  static final int FIRST_SEGMENT = 0x10;
  static final int LAST_SEGMENT = 0x20;
  static final int FROM_SERVER = 0x40;
  static final int BIG_ENDIAN = 0x80;

  int version;
  int flags;
  int command;

  /** In a control message this is data, and no payload follows. */
  long payloadSize;

  /** Reads a header, all of which must be in the buffer. */
  void read(ByteBuf in, int index) throws ProtocolException {
    int start = in.getInt(index);
    version = (start >> 16) & 0xFF;
    flags = (start >> 8) & 0xFF;
    command = start & 0xFF;
    if (start >>> 24 != MAGIC || version == 0) {
      throw new ProtocolException("this is not pvAccess");
    }
    payloadSize = isBigEndian() ? in.getUnsignedInt(index + 4) : in.getUnsignedIntLE(index + 4);
  }

  boolean isControl() {
    return (flags & CONTROL) != 0;
  }

  boolean isBigEndian() {
    return (flags & BIG_ENDIAN) != 0;
  }

  /** Whether an earlier segment began this message. A middle segment has both segment flags. */
  boolean hasEarlierSegment() {
    return (flags & LAST_SEGMENT) != 0;
  }

  boolean hasLaterSegment() {
    return (flags & FIRST_SEGMENT) != 0;
  }

  static void write(ByteBuf out, int flags, int command, int payloadSize) {
    out.writeInt(MAGIC << 24 | VERSION << 16 | flags << 8 | command);
    out.writeInt((flags & BIG_ENDIAN) != 0 ? payloadSize : Integer.reverseBytes(payloadSize));
  }

  /** Begins a message from the server, and returns the position to give to {@link #end}. */
  static int begin(ByteBuf out, int command) {
    write(out, FROM_SERVER, command, 0);
    return out.writerIndex();
  }

  /** Fills in the size of the payload, which is all that has been written since {@link #begin}. */
  static void end(ByteBuf out, int payload) {
    out.setIntLE(payload - Integer.BYTES, out.writerIndex() - payload);
  }
}
