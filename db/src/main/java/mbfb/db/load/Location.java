package mbfb.db.load;

import org.jspecify.annotations.Nullable;

/**
 * A place in an input file.
 *
 * @param line counts from 1; 0 stands for the file as a whole
 * @param row the row of a substitution file for which this file is being read, if any
 */
public record Location(String file, int line, @Nullable Location row) {
  public Location(String file, int line) {
    this(file, line, null);
  }

  @Override
  public String toString() {
    return line == 0 ? file : file + ":" + line;
  }
}
