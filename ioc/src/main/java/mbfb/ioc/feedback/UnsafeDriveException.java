package mbfb.ioc.feedback;

import mbfb.driver.BoardException;

/** No drive is safe, by the forecast. The beam is at rest. */
final class UnsafeDriveException extends BoardException {
  private static final long serialVersionUID = 1;

  UnsafeDriveException(String message) {
    super(message);
  }
}
