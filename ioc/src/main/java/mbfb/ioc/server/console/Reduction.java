package mbfb.ioc.server.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonObject;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import mbfb.db.value.Elements;
import mbfb.driver.Machine;

/** A numeric array, cut down to what a screen can show. */
final class Reduction {
  static final int MAX_POINTS = 16_384;
  static final int MAX_ROWS = 400;

  final float[] numbers;

  /** How many elements each point of a trace stands for, or turns each row of a map. */
  final int step;

  /** The first turn of a map, which is an image of turns by bunches. */
  final int first;

  private Reduction(float[] numbers, int step, int first) {
    this.numbers = numbers;
    this.step = step;
    this.first = first;
  }

  static Reduction of(Elements array, Request.View view, int turns) {
    return switch (view) {
      case MOTION -> map(array, turns, false);
      case ENVELOPE -> map(array, turns, true);
      case ROWS ->
          first(array, Math.min(array.length() / Machine.BUNCHES, MAX_ROWS) * Machine.BUNCHES);
      case BRIEF, TRACE -> trace(array);
    };
  }

  /**
   * Each stretch of a long array is replaced by its minimum and maximum, so that no spike is lost.
   */
  private static Reduction trace(Elements array) {
    int length = array.length();
    if (length <= MAX_POINTS) {
      return first(array, length);
    }
    int step = divideRoundingUp(length, MAX_POINTS);
    float[] extremes = new float[2 * divideRoundingUp(length, 2 * step)];
    for (int point = 0; point < extremes.length; point += 2) {
      double lowest = Double.NaN;
      double highest = Double.NaN;
      for (int i = point * step; i < Math.min(length, (point + 2) * step); i++) {
        double number = array.getDouble(i);
        lowest = number < lowest || Double.isNaN(lowest) ? number : lowest;
        highest = number > highest || Double.isNaN(highest) ? number : highest;
      }
      extremes[point] = (float) lowest;
      extremes[point + 1] = (float) highest;
    }
    return new Reduction(extremes, step, 0);
  }

  private static Reduction first(Elements array, int length) {
    float[] all = new float[length];
    for (int i = 0; i < length; i++) {
      all[i] = (float) array.getDouble(i);
    }
    return new Reduction(all, 1, 0);
  }

  /** Rows end at the newest turn; old turns that do not fill a row are left out. */
  private static Reduction map(Elements samples, int wantedTurns, boolean envelope) {
    int allTurns = samples.length() / Machine.BUNCHES;
    int turns = wantedTurns == 0 ? allTurns : Math.min(wantedTurns, allTurns);
    int step = Math.max(1, divideRoundingUp(turns, MAX_ROWS));
    int rows = turns / step;
    int first = allTurns - rows * step;
    double[] means = new double[Machine.BUNCHES];
    for (int turn = 0; turn < allTurns; turn++) {
      for (int bunch = 0; bunch < Machine.BUNCHES; bunch++) {
        means[bunch] += samples.getDouble(turn * Machine.BUNCHES + bunch);
      }
    }
    for (int bunch = 0; bunch < Machine.BUNCHES; bunch++) {
      means[bunch] /= allTurns;
    }
    float[] cells = new float[rows * Machine.BUNCHES];
    for (int turn = 0; turn < rows * step; turn++) {
      int row = turn / step * Machine.BUNCHES;
      for (int bunch = 0; bunch < Machine.BUNCHES; bunch++) {
        double motion = samples.getDouble((first + turn) * Machine.BUNCHES + bunch) - means[bunch];
        cells[row + bunch] += (float) (envelope ? motion * motion : motion);
      }
    }
    for (int i = 0; i < cells.length; i++) {
      cells[i] = envelope ? (float) Math.sqrt(cells[i] / step) : cells[i] / step;
    }
    return new Reduction(cells, step, first);
  }

  private static int divideRoundingUp(int dividend, int divisor) {
    return (dividend + divisor - 1) / divisor;
  }

  /** A little-endian 32-bit length, that many bytes of JSON, and the numbers as 32-bit floats. */
  byte[] toMessage(JsonObject header) {
    header.addProperty("step", step);
    header.addProperty("first", first);
    byte[] json = header.toString().getBytes(UTF_8);
    ByteBuffer message =
        ByteBuffer.allocate(Integer.BYTES + json.length + numbers.length * Float.BYTES)
            .order(ByteOrder.LITTLE_ENDIAN);
    message.putInt(json.length).put(json).asFloatBuffer().put(numbers);
    return message.array();
  }
}
