package mbfb.db.device;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import mbfb.db.value.DataType;

/**
 * A record as its device sees it. Every method may be called from any thread. {@link #publish} and
 * {@link #complete} process the record on the calling thread under the database lock, so the caller
 * must hold no lock that {@link Device}'s methods take.
 */
public interface DeviceRecord {
  String name();

  /** The record type, such as {@code ai}. */
  String typeName();

  /** Whether the record has an OUT link, not an INP link. */
  boolean isOutput();

  /** The type of VAL, or of its elements. */
  DataType valueType();

  /** How many elements VAL can hold. */
  int capacity();

  /**
   * Sets the record's time stamp as its TSE and TSEL ask, and returns it. Call this only from
   * within {@link Device#process}.
   */
  long stampTime();

  /**
   * Tells the record what the device holds now, without calling {@link Device#process}. An input
   * takes it if its SCAN is {@code I/O Intr}. An output takes it as its setpoint, and writes
   * nothing. Monitors have been posted when this returns.
   *
   * @return false if the record did not take it: it is busy, disabled or simulated, has a newer put
   *     to write, or is an input with another SCAN
   */
  @CanIgnoreReturnValue
  boolean publish(DeviceResult result);

  /**
   * Runs steps that publish to several records under the database lock, so that no client reads
   * some of them before and some after. The steps must not block.
   */
  void atomically(Runnable steps);

  /**
   * Ends the processing for which {@link Device#process} returned null. Call it exactly once for
   * each such call. An output takes the result's value as its setpoint, unless a newer put is
   * waiting.
   */
  void complete(DeviceResult result);
}
