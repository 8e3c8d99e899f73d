package mbfb.db.device;

import mbfb.db.value.ValueException;

/** Connects the records of one DTYP to their devices. */
@FunctionalInterface
public interface DeviceSupport {
  /**
   * Returns the device for one record. It is called once for each record while the database is
   * built. That also happens when a database is only checked, so it must not touch hardware. It may
   * keep {@code record}, but must not publish to it yet.
   *
   * @param address the INP or OUT link without its {@code @}; empty if there is none
   * @throws ValueException if the address or the record type is wrong; this is reported as a load
   *     error
   */
  Device connect(DeviceRecord record, String address) throws ValueException;

  /** Returns whether records of this type may name this support as their DTYP. */
  default boolean supports(String recordType) {
    return true;
  }
}
