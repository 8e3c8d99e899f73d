package mbfb.sim;

/** What a bus access to a RAM does, in the order of the values of {@link SimSetting#BUSY_RAM}. */
enum RamAccess {
  WORKS,
  BUS_ERROR,
  /** A read gives random words, and a write vanishes. */
  GARBAGE,
  /** The access works, but takes its cycles from the recording or playback. */
  LOSES_SAMPLES;

  private static final RamAccess[] BY_VALUE = values();

  static RamAccess whileBusy(SimSettings settings) {
    return BY_VALUE[settings.whole(SimSetting.BUSY_RAM)];
  }
}
