package mbfb.ioc.client;

import com.cosylab.epics.caj.CAJChannel;
import com.cosylab.epics.caj.CAJMonitor;
import com.cosylab.epics.caj.impl.Transport;
import gov.aps.jca.CAException;
import gov.aps.jca.Channel;
import gov.aps.jca.dbr.DBRType;
import gov.aps.jca.event.MonitorEvent;
import gov.aps.jca.event.MonitorListener;

/**
 * A subscription that outlasts a failed event, as libca's do. JCA forgets its own after the first
 * one, although the server goes on sending: for example when read access is given back.
 */
final class LastingMonitor extends CAJMonitor {
  private static final int FIRST_MINOR_WITH_DYNAMIC_ARRAYS = 13;

  /** Subscribes. A count of 0 asks for as many elements as the PV holds at each event. */
  LastingMonitor(Channel channel, DBRType type, int count, int mask, MonitorListener listener)
      throws CAException {
    super(
        (CajContext) channel.getContext(),
        type,
        countFor((CAJChannel) channel, count),
        (CAJChannel) channel,
        listener,
        mask);
  }

  private static int countFor(CAJChannel channel, int count) {
    Transport circuit = channel.getTransport();
    boolean old = circuit != null && circuit.getMinorRevision() < FIRST_MINOR_WITH_DYNAMIC_ARRAYS;
    return count == 0 && old ? channel.getElementCount() : count;
  }

  @Override
  public void monitorChanged(MonitorEvent event) {
    if (!event.getStatus().isSuccessful()) {
      ((CajContext) context).reinstate(eventAddRequest);
      channel.registerResponseRequest(eventAddRequest);
      // This is checked last, because another thread may clear the monitor at any moment.
      if (isCleared()) {
        eventAddRequest.cancel();
      }
    }
    super.monitorChanged(event);
  }
}
