package mbfb.db.core;

import mbfb.db.value.Metadata;
import org.jspecify.annotations.Nullable;

/** The content of a link field. Record types use it through {@link Links}. */
public abstract class Link {
  /** What the link leads to. */
  public enum State {
    DISCONNECTED,
    CONNECTED,
    LOCAL,
    CONSTANT
  }

  Link() {}

  public State state() {
    return State.CONSTANT;
  }

  /** Whether the link names no PV, so that reading and writing it do nothing. */
  public final boolean isConstant() {
    return !(this instanceof PvLink);
  }

  /**
   * Returns the most elements that the target can give, or 0 if the link is constant or
   * disconnected.
   */
  public int capacity() {
    return 0;
  }

  /** Whether the target is an array of bytes, which then stands for a long string. */
  public boolean holdsCharacters() {
    return false;
  }

  /**
   * Returns the target's time stamp, or {@code fallback} if the link is constant or disconnected.
   */
  public long time(long fallback) {
    return fallback;
  }

  /** Returns the target's metadata, or null if the link is constant or disconnected. */
  public @Nullable Metadata describe() {
    return null;
  }

  /**
   * Starts to process the target of an Async Soft Channel input, and resumes {@code owner} when
   * that has ended. Returns false if there is nothing to wait for.
   */
  public boolean requestValue(DbRecord owner) {
    return false;
  }

  /** Processes the target, as a forward link of {@code owner}. */
  public void forward(DbRecord owner) {}

  /** Returns the link's text, as a client reads it. */
  @Override
  public abstract String toString();
}
