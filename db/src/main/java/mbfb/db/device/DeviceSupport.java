package mbfb.db.device;

import mbfb.db.value.ValueException;

/** Connects the records of one DTYP to their devices. */
@FunctionalInterface
public interface DeviceSupport {
  /**
   * Called once a record while the database is built, and also when it is only checked, so it must
   * not touch hardware. It may keep {@code record} but not yet publish to it.
   *
   * @param address the INP or OUT link without its {@code @}; empty if there is none
   * @throws ValueException if the address or the record does not suit; it becomes a load error
   */
  Device connect(DeviceRecord record, String address) throws ValueException;
}
