package mbfb.db.records;

import static mbfb.db.core.DbCommon.DTYP;
import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.db.core.AddressLink;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.FieldAccess;
import mbfb.db.core.Slot;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** A record type with an INP or OUT link, a DTYP that says how to use it, and a simulation mode. */
abstract class DeviceType extends StandardType {
  static final String ASYNC_SOFT = "Async Soft Channel";

  /** The INP or OUT link. */
  final Field ioLink;

  final Simulation simulation;

  /** The types that have a soft device support, but no Async Soft Channel. */
  private static final Set<String> NEVER_ASYNC =
      Set.of("waveform", "aai", "aao", "lsi", "event", "histogram");

  private final Slot<DeviceBinding> binding = schema.slot(DeviceBinding.class);
  private final Map<String, DeviceSupport> deviceSupports;
  private final List<String> deviceNames = new ArrayList<>(List.of("Soft Channel"));
  private final boolean hasRawValue;
  private final int asyncSoft;

  DeviceType(
      String name,
      String linkName,
      boolean hasRawValue,
      Map<String, DeviceSupport> deviceSupports) {
    super(name);
    boolean isOutput = linkName.equals("OUT");
    this.ioLink = isOutput ? schema.outputLink(linkName) : schema.inputLink(linkName);
    this.simulation = new Simulation(schema, isOutput, hasRawValue);
    this.hasRawValue = hasRawValue;
    this.deviceSupports = deviceSupports;
    if (hasRawValue) {
      deviceNames.add("Raw Soft Channel");
    }
    deviceNames.addAll(deviceSupports.keySet());
    if (!NEVER_ASYNC.contains(name)) {
      deviceNames.add(ASYNC_SOFT);
    }
    asyncSoft = deviceNames.indexOf(ASYNC_SOFT);
  }

  /** Loads the constants and sets up the type's own fields. */
  abstract void initializeValue(DbRecord record);

  /**
   * Reads INP or writes OUT as the Soft Channel support does or, if {@code raw} is true, as Raw
   * Soft Channel does.
   */
  abstract Transfer transferSoft(DbRecord record, boolean raw);

  /** Reads or writes SIOL. */
  abstract Transfer transferSimulated(DbRecord record, boolean raw);

  /** Posts the type's own fields; {@code alarmMask} says whether the alarm changed. */
  abstract void postMonitors(DbRecord record, int alarmMask);

  /** Returns the field whose value is passed to the device. */
  Field deviceValue() {
    return value();
  }

  /** Stores the value that a device reports in VAL. */
  void takeFromDevice(DbRecord record, Value reported) throws ValueException {
    if (value().kind() == Field.Kind.ARRAY) {
      putElements(record, value(), FieldAccess.toElements(record, value(), reported));
    } else {
      FieldAccess.assign(record, value(), reported);
    }
    record.set(UDF, false);
  }

  /** Processes the record with a result that the device has published by itself. */
  void processPublished(DbRecord record) {
    record.process();
  }

  final boolean isOutput() {
    return ioLink.kind() == Field.Kind.OUTPUT_LINK;
  }

  final boolean isRawSoft(DbRecord record) {
    return hasRawValue && record.getInt(DTYP) == 1;
  }

  /**
   * Does the record's read or write: through SIOL in simulation mode, and otherwise through its
   * device support.
   */
  final Transfer transfer(DbRecord record) {
    boolean resuming = record.is(PACT);
    DeviceBinding device = binding.get(record);
    if (device != null && device.hasResult()) {
      return device.transfer();
    }
    if (!resuming) {
      simulation.fetchMode(record);
    }
    if (simulation.isOn(record)) {
      return simulation.transfer(record, this, resuming);
    }
    return transferLive(record);
  }

  Transfer transferLive(DbRecord record) {
    DeviceBinding device = binding.get(record);
    if (device != null) {
      return device.transfer();
    }
    return isAsyncLink(record, ioLink)
        ? transferAsync(record)
        : transferSoft(record, isRawSoft(record));
  }

  /** An input waits before it reads, and an output after it has written. */
  private Transfer transferAsync(DbRecord record) {
    if (record.is(PACT)) {
      return isOutput() ? Transfer.DONE : transferSoft(record, false);
    }
    if (!isOutput()) {
      return record.link(ioLink).requestValue(record)
          ? Transfer.PENDING
          : transferSoft(record, false);
    }
    Transfer transfer = transferSoft(record, false);
    return record.is(PACT) ? Transfer.PENDING : transfer;
  }

  @Override
  protected final boolean isAsyncLink(DbRecord record, Field link) {
    return link == ioLink && record.getInt(DTYP) == asyncSoft;
  }

  /** Publishes the alarm and the value, and ends the processing. */
  final void postAndFinish(DbRecord record, Transfer transfer) {
    postMonitors(record, Alarms.commit(record));
    record.finish();
    if (transfer == Transfer.FAILED) {
      record.markFailed();
    }
  }

  @Override
  protected final void initialize(DbRecord record) throws ValueException {
    simulation.initialize(record);
    initializeValue(record);
    DeviceSupport support = supportOf(record);
    if (support != null) {
      String address = record.link(ioLink) instanceof AddressLink link ? link.address() : "";
      binding.set(record, new DeviceBinding(this, record, support, address));
    }
  }

  @Override
  protected final List<String> deviceNames() {
    return deviceNames;
  }

  @Override
  protected final boolean takesDevice(String deviceName) {
    DeviceSupport support = deviceSupports.get(deviceName);
    return support == null || support.supports(name());
  }

  @Override
  protected final boolean hasDevice(DbRecord record) {
    return binding.get(record) != null;
  }

  @Override
  protected final boolean isDeviceAddress(DbRecord record, Field link) {
    return link == ioLink && supportOf(record) != null;
  }

  @Override
  protected void beforePut(DbRecord record, Field field, Value newValue) throws ValueException {
    if (field == value()) {
      DeviceBinding device = binding.get(record);
      if (device != null && !simulation.isOn(record)) {
        device.checkPut(newValue);
      }
    } else if (field == DTYP) {
      throw new ValueException("DTYP cannot change while the IOC runs");
    } else {
      simulation.beforePut(record, field);
    }
  }

  @Override
  protected void afterPut(DbRecord record, Field field) throws ValueException {
    simulation.afterPut(record, field);
  }

  /** Returns the index of the state with this label, or -1 if there is none. */
  final int stateLabelled(DbRecord record, String label) {
    return label.isEmpty() ? -1 : states(record).indexOf(label);
  }

  private @Nullable DeviceSupport supportOf(DbRecord record) {
    int index = record.getInt(DTYP);
    return index < deviceNames.size() ? deviceSupports.get(deviceNames.get(index)) : null;
  }
}
