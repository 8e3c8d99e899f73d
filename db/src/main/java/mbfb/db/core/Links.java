package mbfb.db.core;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import mbfb.db.load.RelaxedJson;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.NumberFormatter;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes through a record's link fields. After start-up, reading or writing a constant
 * link does nothing. A link that fails raises a LINK alarm in the record.
 */
public final class Links {
  private static final Logger LOG = LogManager.getLogger(Links.class);
  private static final int LONGEST_STRING = DataType.STRING.size() - 1;

  private Links() {}

  /** Reads a link into a numeric or text field. Returns false if the link failed. */
  @CanIgnoreReturnValue
  public static boolean fetch(DbRecord record, Field link, Field target) {
    return fetch(record, link, target, numberType(target));
  }

  /** Like {@link #fetch}, converting a number to {@code via} first. */
  public static boolean fetch(DbRecord record, Field link, Field target, DataType via) {
    return tryFetch(record, link, target, via) || fail(record, link);
  }

  /** Like {@link #fetch}, but raises no alarm. */
  public static boolean tryFetch(DbRecord record, Field link, Field target, DataType via) {
    if (!(record.link(link) instanceof PvLink source)) {
      return true;
    }
    try {
      Value value = source.read(record);
      if (target.isNumeric()) {
        record.setBits(target, target.type().cast(via, value.toBits(via)));
      } else {
        record.set(target, shortString(source.toText(value)));
      }
      return true;
    } catch (ValueException e) {
      return false;
    }
  }

  /** Reads one number; null if the link failed or is constant. */
  public static @Nullable Double fetchDouble(DbRecord record, Field link) {
    try {
      return record.link(link) instanceof PvLink source ? source.read(record).toDouble() : null;
    } catch (ValueException e) {
      fail(record, link);
      return null;
    }
  }

  /** Reads at most {@code limit} elements; null if the link failed or is constant. */
  public static @Nullable Elements fetchElements(
      DbRecord record, Field link, DataType type, int limit) {
    try {
      return record.link(link) instanceof PvLink source
          ? source.toElements(source.read(record), type, limit)
          : null;
    } catch (ValueException e) {
      fail(record, link);
      return null;
    }
  }

  /**
   * Writes a value through a link. Returns false if the link failed. If the record is to wait for a
   * put-callback, this sets PACT, and the record is resumed later.
   */
  @CanIgnoreReturnValue
  public static boolean send(DbRecord record, Field link, Value value) {
    try {
      if (record.link(link) instanceof RemoteLink remote
          && record.type().isAsyncLink(record, link)) {
        CompletableFuture<?> unused =
            remote
                .writeWithCallback(value)
                .thenAccept(
                    succeeded -> record.engine.later(() -> resume(record, link, succeeded)));
        record.set(DbCommon.PACT, true);
      } else if (record.link(link) instanceof PvLink target) {
        target.write(record, value);
      }
      return true;
    } catch (ValueException e) {
      return fail(record, link);
    }
  }

  /** Writes the value of one of the record's fields. */
  @CanIgnoreReturnValue
  public static boolean send(DbRecord record, Field link, Field source) {
    return record.link(link).isConstant()
        || send(record, link, FieldAccess.read(record, source, new Value()));
  }

  /**
   * Stores a constant link's value in a numeric or text field. Returns false if the link holds no
   * usable constant.
   */
  @CanIgnoreReturnValue
  public static boolean loadConstant(DbRecord record, Field link, Field target) {
    return loadConstant(record, link, target, numberType(target));
  }

  /** Like {@link #loadConstant}, converting a number to {@code via} first. */
  @CanIgnoreReturnValue
  public static boolean loadConstant(DbRecord record, Field link, Field target, DataType via) {
    try {
      List<Value> items = constantItems(record, link, via);
      if (items == null || items.isEmpty()) {
        return false;
      }
      if (target.isNumeric()) {
        record.setBits(target, target.type().cast(via, items.get(0).toBits(via)));
      } else {
        record.set(target, items.get(0).toText(NumberFormatter.DEFAULT_PRECISION));
      }
      return true;
    } catch (ValueException e) {
      warnUnusable(record, link, e);
      return false;
    }
  }

  /**
   * Returns at most {@code limit} elements of a constant link, or null if it holds no constant that
   * converts to this type.
   */
  public static @Nullable Elements constantElements(
      DbRecord record, Field link, DataType type, int limit) {
    try {
      List<Value> items = constantItems(record, link, type);
      if (items == null) {
        return null;
      }
      if (type.isByte() && items.size() == 1 && items.get(0).type() == DataType.STRING) {
        return Elements.ofCharacters(items.get(0).toString()).first(limit).convert(type, 0);
      }
      return Elements.of(type, items).first(limit);
    } catch (ValueException e) {
      warnUnusable(record, link, e);
      return null;
    }
  }

  /** Makes the link that {@code text} describes. A Channel Access link is returned unopened. */
  static Link parse(DbRecord record, Field field, String text) throws ValueException {
    String trimmed = text.strip();
    if (record.type().isDeviceAddress(record, field)) {
      if (trimmed.isEmpty()) {
        return ConstantLink.EMPTY;
      }
      if (!trimmed.startsWith("@")) {
        throw new ValueException("this DTYP needs an address that begins with @");
      }
      return new AddressLink(trimmed.substring(1));
    }
    if (isHardwareAddress(trimmed)) {
      throw new ValueException("a hardware address needs a DTYP that takes one");
    }
    ConstantLink constant = ConstantLink.ofPlainText(trimmed);
    if (constant != null) {
      return constant;
    }
    if (trimmed.matches("(?s)\\[.*]|\\{.*}")) {
      Object json;
      try {
        json = RelaxedJson.parse(trimmed);
      } catch (IllegalArgumentException e) {
        throw new ValueException("bad JSON in the link: " + e.getMessage());
      }
      return json instanceof Map<?, ?> object
          ? parseJson(field, trimmed, object)
          : ConstantLink.ofJson(trimmed, json);
    }
    PvAddress address = PvAddress.parse(trimmed, field);
    if (field.kind() == Field.Kind.INPUT_LINK && record.type().isAsyncLink(record, field)) {
      if (!Channel.exists(record.engine, address.name())) {
        throw new ValueException(
            "Async Soft Channel reads only PVs of this IOC, and " + address.name() + " is none");
      }
      return new AsyncInputLink(address, Channel.open(record.engine, address.name()));
    }
    if (Channel.exists(record.engine, address.name())) {
      Channel target = Channel.open(record.engine, address.name());
      if (!address.demandsChannelAccess()) {
        return new LocalLink(address, target);
      }
    }
    return new RemoteLink(address, record, field);
  }

  /** Makes a link from a JSON object, which may be a part of the link whose text is given. */
  static Link parseJson(Field field, String text, Map<?, ?> json) throws ValueException {
    if (json.isEmpty()) {
      return ConstantLink.EMPTY;
    }
    if (json.keySet().equals(Set.of("const"))) {
      return ConstantLink.ofJson(text, json.get("const"));
    }
    if (json.keySet().equals(Set.of("calc"))) {
      return new CalcLink(field, text, json.get("calc"));
    }
    throw new ValueException(
        "the JSON link type " + json.keySet() + " is not supported; only const and calc are");
  }

  static boolean isHardwareAddress(String text) {
    return text.startsWith("@") || text.startsWith("#");
  }

  /** Replaces a link at run time, from a string or from an array of characters. */
  static void relink(DbRecord record, Field field, Value value) throws ValueException {
    if (record.type().isDeviceAddress(record, field)) {
      throw new ValueException("a device's address cannot change while the IOC runs");
    }
    Link link = parse(record, field, linkText(value, field.size()));
    if (record.link(field) instanceof RemoteLink old) {
      old.close();
    }
    record.objects[field.slot] = link;
    if (link instanceof RemoteLink remote && record.engine.scanner().isRunning()) {
      remote.open();
    }
  }

  /**
   * Returns the type in which to read a link for this field. An enum field takes an index from a
   * link, never a label.
   */
  private static DataType numberType(Field field) {
    return field.type() == DataType.ENUM ? DataType.USHORT : field.type();
  }

  private static void resume(DbRecord record, Field link, boolean succeeded) {
    if (!succeeded) {
      fail(record, link);
    }
    record.resume();
  }

  private static String linkText(Value value, int size) throws ValueException {
    if (value.type() == DataType.STRING) {
      return value.toText(0);
    }
    if (value.type().isByte() && value.length() > 0 && value.length() <= size) {
      Elements characters = value.toElements(DataType.CHAR, size, 0);
      if (characters.getDouble(characters.length() - 1) == 0) {
        return characters.characters();
      }
    }
    throw new ValueException(
        "a link takes a string, or up to " + size + " characters that end in NUL");
  }

  private static @Nullable List<Value> constantItems(DbRecord record, Field link, DataType type)
      throws ValueException {
    return record.link(link) instanceof ConstantLink constant ? constant.items(type) : null;
  }

  /** Cuts a text to the length of an ordinary EPICS string. */
  static String shortString(String text) {
    return text.substring(0, Math.min(text.length(), LONGEST_STRING));
  }

  private static void warnUnusable(DbRecord record, Field link, ValueException cause) {
    LOG.warn("{}.{}: the constant is ignored: {}", record, link, cause.reason());
  }

  @CanIgnoreReturnValue
  private static boolean fail(DbRecord record, Field link) {
    Alarms.raise(record, AlarmStatus.LINK, Severity.INVALID, "field " + link);
    return false;
  }
}
