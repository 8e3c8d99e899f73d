package mbfb.db.core;

/** An {@code @address} that a device support interprets. */
public final class AddressLink extends Link {
  private final String address;

  AddressLink(String address) {
    this.address = address;
  }

  public String address() {
    return address;
  }

  @Override
  public String toString() {
    return "@" + address;
  }
}
