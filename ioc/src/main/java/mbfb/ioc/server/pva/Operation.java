package mbfb.ioc.server.pva;

import org.jspecify.annotations.Nullable;

/** A get, put, monitor or RPC, from its INIT until it is destroyed. */
class Operation {
  final int command;
  final int id;
  final PvaChannel channel;
  final Selection selection;

  // The neighbours in the channel's list.
  @Nullable Operation previous;
  @Nullable Operation next;

  Operation(int command, int id, PvaChannel channel, Selection selection) {
    this.command = command;
    this.id = id;
    this.channel = channel;
    this.selection = selection;
  }

  /** Stops what is under way, and sends no reply for it. The operation can be used again. */
  void cancel() {}
}
