package mbfb.ioc.server.console;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import java.io.IOException;
import java.io.StringReader;

/** A message from a browser: a JSON object whose {@code op} says which. Text is Unicode. */
sealed interface Request {
  /** The most bytes of a message. */
  int LONGEST = 16 * 1024;

  /** How an array is sent. */
  enum View {
    /** As text: its length and first few elements. */
    BRIEF,
    /** All its elements or, if they are too many, the extremes of each stretch. */
    TRACE,
    /** Turns by bunches: the mean over each row's turns, less the bunch's own mean. */
    MOTION,
    /** Turns by bunches: the RMS over each row's turns, about the bunch's own mean. */
    ENVELOPE,
    /** Rows of 480 numbers, as they are. Of too many rows, the first are sent. */
    ROWS
  }

  /** Starts a monitor. A view of turns by bunches shows the newest {@code turns}, or all for 0. */
  record Subscribe(int id, String pv, View view, int turns) implements Request {}

  record Unsubscribe(int id) implements Request {}

  /** Puts a value as it was typed. */
  record Put(int id, String pv, String value) implements Request {}

  /** Asks for a page of the records that match, after the first {@code skip}. */
  record Search(int id, String words, int skip) implements Request {}

  /** The browser has dealt with the last batch, and may be sent another. */
  record Next() implements Request {}

  /** The reason never quotes the message, and fits a WebSocket's closing frame. */
  final class MalformedException extends Exception {
    private static final long serialVersionUID = 1;

    MalformedException(String reason) {
      super(reason);
    }
  }

  /**
   * Parses a message. Whatever the string holds, this has no side effect and throws nothing else.
   */
  static Request parse(String message) throws MalformedException {
    JsonObject json = objectIn(message);
    return switch (text(json, "op")) {
      case "subscribe" ->
          new Subscribe(count(json, "id"), text(json, "pv"), view(json), count(json, "turns"));
      case "unsubscribe" -> new Unsubscribe(count(json, "id"));
      case "put" -> new Put(count(json, "id"), text(json, "pv"), text(json, "value"));
      case "search" -> new Search(count(json, "id"), text(json, "words"), count(json, "skip"));
      case "next" -> new Next();
      default -> throw new MalformedException("there is no such op");
    };
  }

  private static JsonObject objectIn(String message) throws MalformedException {
    if (message.length() > LONGEST) {
      throw new MalformedException("a message may have " + LONGEST + " bytes");
    }
    try (JsonReader reader = new JsonReader(new StringReader(message))) {
      reader.setStrictness(Strictness.STRICT);
      JsonElement json = JsonParser.parseReader(reader);
      if (json instanceof JsonObject object && reader.peek() == JsonToken.END_DOCUMENT) {
        return object;
      }
    } catch (JsonParseException | IOException e) {
      throw new MalformedException("a message must be JSON");
    }
    throw new MalformedException("a message must be one JSON object");
  }

  private static String text(JsonObject json, String key) throws MalformedException {
    if (json.get(key) instanceof JsonPrimitive value && value.isString()) {
      return value.getAsString();
    }
    throw new MalformedException(key + " must be a string");
  }

  private static int count(JsonObject json, String key) throws MalformedException {
    if (json.get(key) instanceof JsonPrimitive value
        && value.isNumber()
        && value.getAsString().matches("\\d{1,9}")) {
      return value.getAsInt();
    }
    throw new MalformedException(key + " must be a whole number from 0 to 999999999");
  }

  private static View view(JsonObject json) throws MalformedException {
    return switch (text(json, "view")) {
      case "brief" -> View.BRIEF;
      case "trace" -> View.TRACE;
      case "motion" -> View.MOTION;
      case "rows" -> View.ROWS;
      case "envelope" -> View.ENVELOPE;
      default -> throw new MalformedException("there is no such view");
    };
  }
}
