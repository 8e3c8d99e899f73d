package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;

/** A client on a real socket that can misbehave as no client library would. */
final class RawClient implements AutoCloseable {
  private final Socket socket;
  private final DataInputStream in;

  RawClient(int port) throws IOException {
    socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(120_000);
    socket.setTcpNoDelay(true);
    // Closing then resets the connection, as a crash does, and leaves no port in TIME_WAIT.
    socket.setSoLinger(true, 0);
    in = new DataInputStream(new BufferedInputStream(socket.getInputStream(), 512));
    send(Message.of(0, 0, 13, 0, 0));
  }

  /** Opens a channel, and returns its server id. */
  int open(String name) throws IOException {
    send(Message.of(18, 0, 0, 1, 13, Message.text(name)));
    return next(18).second();
  }

  double get(int channel) throws IOException {
    send(Message.of(15, 6, 1, channel, 0));
    return next(15).payload().getDouble();
  }

  /** Puts with a callback, and checks that it succeeded. */
  void put(int channel, double number) throws IOException {
    send(Message.of(19, 6, 1, channel, 0, Message.doubles(number)));
    assertThat(next(19).first()).isEqualTo(1);
  }

  void send(Message... messages) throws IOException {
    send(Message.join(messages));
  }

  void send(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
  }

  /** Waits until the server has begun to send something, and leaves it unread. */
  void awaitInput() throws IOException {
    in.mark(1);
    in.readByte();
    in.reset();
  }

  /** The next message with this command; those before it are dropped. */
  @CanIgnoreReturnValue
  Message next(int wanted) throws IOException {
    while (true) {
      int command = in.readUnsignedShort();
      int size = in.readUnsignedShort();
      int type = in.readUnsignedShort();
      long count = in.readUnsignedShort();
      int first = in.readInt();
      int second = in.readInt();
      if (size == 0xFFFF) {
        size = in.readInt();
        count = in.readInt();
      }
      byte[] payload = new byte[size];
      in.readFully(payload);
      if (command == wanted) {
        return new Message(command, type, count, first, second, ByteBuffer.wrap(payload));
      }
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
