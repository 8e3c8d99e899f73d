package mbfb.driver;

import java.io.IOException;

/** A board did not do what was asked. The message is fit to show an operator. */
public class BoardException extends IOException {
  private static final long serialVersionUID = 1;

  public BoardException(String message) {
    super(message);
  }

  public BoardException(String message, Throwable cause) {
    super(message, cause);
  }
}
