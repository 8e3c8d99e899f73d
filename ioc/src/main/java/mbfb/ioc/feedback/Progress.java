package mbfb.ioc.feedback;

/** Where a procedure says how far it has come. */
public interface Progress {
  void report(int percent, String stage);
}
