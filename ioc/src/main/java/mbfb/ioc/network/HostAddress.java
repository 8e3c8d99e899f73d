package mbfb.ioc.network;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An IPv4 address of one of this host's interfaces.
 *
 * @param device the interface's name
 * @param index the interface's number, which changes if it is removed and made again
 * @param broadcast null for loopback, and for an address that was configured without one
 */
public record HostAddress(
    String device, int index, InetAddress address, @Nullable InetAddress broadcast) {

  /** Java is not told when an interface changes, so those who follow them look this often. */
  public static final Duration POLL_PERIOD = Duration.ofSeconds(1);

  /** Returns the addresses of the interfaces that are up and have carrier now. */
  public static List<HostAddress> working() throws SocketException {
    List<HostAddress> addresses = new ArrayList<>();
    for (NetworkInterface device : NetworkInterface.networkInterfaces().toList()) {
      if (!isUp(device)) {
        continue;
      }
      for (InterfaceAddress own : device.getInterfaceAddresses()) {
        if (own.getAddress() instanceof Inet4Address) {
          InetAddress broadcast = own.getBroadcast();
          addresses.add(
              new HostAddress(
                  device.getName(),
                  device.getIndex(),
                  own.getAddress(),
                  broadcast == null || broadcast.isAnyLocalAddress() ? null : broadcast));
        }
      }
    }
    return List.copyOf(addresses);
  }

  private static boolean isUp(NetworkInterface device) {
    try {
      return device.isUp();
    } catch (SocketException removedMeanwhile) {
      return false;
    }
  }

  public boolean isLoopback() {
    return address.isLoopbackAddress();
  }

  @Override
  public String toString() {
    return device + " (" + address.getHostAddress() + ")";
  }
}
