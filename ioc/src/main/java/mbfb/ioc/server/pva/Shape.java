package mbfb.ioc.server.pva;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mbfb.db.value.DataType;
import mbfb.ioc.server.ClientChannel;
import org.jspecify.annotations.Nullable;

/**
 * How a record's field is shown in pvAccess. Fields of the same shape share one {@link Layout}.
 *
 * @param type the type of the value, or of its elements
 * @param form the index in {@link #FORMS} that {@code info(Q:form)} asks for, or -1 if there is
 *     none
 * @param tagMask the low bits of the nanoseconds that {@code info(Q:time:tag)} moves to the tag
 */
record Shape(Kind kind, DataType type, int form, int tagMask, Properties properties) {
  static final List<String> FORMS =
      List.of("Default", "String", "Binary", "Decimal", "Hex", "Exponential", "Engineering");

  private static final Pattern TIME_TAG = Pattern.compile("nsec:lsb:(\\d{1,2})");

  enum Kind {
    SCALAR,
    ARRAY,
    /** An array of CHAR that is served as one string. */
    CHARACTERS
  }

  /** The properties that a record type has in Base. QSRV2 sends no others. */
  record Properties(
      boolean units, boolean display, boolean precision, boolean control, boolean alarm) {
    static Properties of(String recordType) {
      return switch (recordType) {
        case "aai", "aao", "compress", "histogram", "subArray", "waveform" ->
            new Properties(true, true, true, true, false);
        case "int64in", "int64out", "longin", "longout" ->
            new Properties(true, true, false, true, true);
        case "bo" -> new Properties(true, false, false, true, false);
        case "bi",
            "event",
            "fanout",
            "lsi",
            "lso",
            "mbbi",
            "mbbiDirect",
            "mbbo",
            "mbboDirect",
            "printf",
            "stringin",
            "stringout" ->
            new Properties(false, false, false, false, false);
        default -> new Properties(true, true, true, true, true);
      };
    }
  }

  static Shape of(ClientChannel channel) {
    String formName = channel.isValueField() ? channel.info("Q:form") : null;
    int form = formName != null ? FORMS.indexOf(formName) : channel.isValueField() ? 0 : -1;
    boolean text =
        channel.type() == DataType.CHAR && (channel.isLink() || "String".equals(formName));
    Kind kind = channel.capacity() == 1 ? Kind.SCALAR : text ? Kind.CHARACTERS : Kind.ARRAY;
    return new Shape(
        kind,
        channel.type(),
        form,
        tagMask(channel.info("Q:time:tag")),
        Properties.of(channel.recordTypeName()));
  }

  private static int tagMask(@Nullable String info) {
    Matcher digits = info == null ? null : TIME_TAG.matcher(info);
    return digits != null && digits.matches()
        ? (int) ((1L << Math.min(Integer.SIZE, Integer.parseInt(digits.group(1)))) - 1)
        : 0;
  }

  boolean isEnum() {
    return kind == Kind.SCALAR && type == DataType.ENUM;
  }

  boolean isText() {
    return kind == Kind.CHARACTERS || type == DataType.STRING;
  }

  /** The type of the bare value. */
  PvType valueType() {
    return switch (kind) {
      case SCALAR -> PvType.of(type);
      case ARRAY -> PvType.of(type).array();
      case CHARACTERS -> PvType.STRING;
    };
  }
}
