package mbfb.ioc.client;

import gov.aps.jca.Channel;
import gov.aps.jca.event.ConnectionEvent;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Searches for names without connecting, to learn every address that answers for them. */
final class ServerSurvey {
  /** Further answers are awaited for the time-out divided by this, within the limits below. */
  private static final int TIMEOUT_PER_PAUSE = 25;

  private static final long SHORTEST_PAUSE_MILLIS = 200;
  private static final long LONGEST_PAUSE_MILLIS = 1000;

  private ServerSurvey() {}

  /**
   * Returns each name's servers in the order of their answers. A list is empty if none answered.
   */
  static Map<String, List<InetSocketAddress>> take(
      CajContext context, List<String> names, Duration timeout)
      throws IOException, InterruptedException {
    Map<String, Answers> answers = new HashMap<>();
    List<String> distinct = names.stream().distinct().toList();
    CountDownLatch unanswered = new CountDownLatch(distinct.size());
    List<Channel> channels = new ArrayList<>();
    try {
      for (String name : distinct) {
        Answers listener = new Answers(unanswered);
        answers.put(name, listener);
        channels.add(RemotePv.createChannel(context, name, listener));
      }
      if (!distinct.isEmpty() && unanswered.await(timeout.toNanos(), TimeUnit.NANOSECONDS)) {
        long share = timeout.toMillis() / TIMEOUT_PER_PAUSE;
        Thread.sleep(Math.max(SHORTEST_PAUSE_MILLIS, Math.min(LONGEST_PAUSE_MILLIS, share)));
      }
    } finally {
      channels.forEach(Channel::dispose);
    }
    Map<String, List<InetSocketAddress>> servers = new HashMap<>();
    answers.forEach((name, its) -> servers.put(name, List.copyOf(its.servers)));
    return servers;
  }

  private static final class Answers implements CajContext.ChannelListener {
    private final CopyOnWriteArrayList<InetSocketAddress> servers = new CopyOnWriteArrayList<>();
    private final CountDownLatch unanswered;

    Answers(CountDownLatch unanswered) {
      this.unanswered = unanswered;
    }

    @Override
    public synchronized boolean answered(InetSocketAddress server) {
      if (servers.addIfAbsent(server) && servers.size() == 1) {
        unanswered.countDown();
      }
      return false;
    }

    @Override
    public void connectionChanged(ConnectionEvent neverSent) {}
  }
}
