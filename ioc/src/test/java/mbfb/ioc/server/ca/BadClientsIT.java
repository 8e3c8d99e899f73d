package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.nio.ShortBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.e2e.Mbfb;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * Clients that stop reading. The IOC has so little memory that keeping what they do not take would
 * end it, and another client is served all the while.
 */
class BadClientsIT {
  private static Mbfb ioc;

  @BeforeAll
  static void start() throws IOException {
    ioc =
        Mbfb.run(
            Loopback.allocate(),
            Map.of("MBFB_JAVA_OPTS", "-Xmx200m -XX:MaxDirectMemorySize=80m"),
            "--sim");
  }

  @AfterAll
  static void stop() {
    String log = ioc.output();
    ioc.close();
    assertThat(log).doesNotContain("ERROR", "OutOf");
  }

  @Test
  void aSubscriberThatStopsReadingGetsTheLastCaptureWhenItReadsAgain() throws Exception {
    try (RawClient good = connect();
        RawClient stuck = connect()) {
      int capture = good.open("MBFB:ADC:RING:CAPTURE");
      byte[] mask = ByteBuffer.allocate(16).putShort(12, (short) 1).array();
      stuck.send(Message.of(1, 1, 0, stuck.open("MBFB:ADC:RING:DATA"), 1, mask));
      for (int i = 0; i < 25; i++) {
        good.put(capture, 1);
      }
      good.send(Message.of(15, 1, 0, good.open("MBFB:ADC:RING:DATA"), 0));
      ByteBuffer last = good.next(15).payload();
      assertThat(last.remaining()).isGreaterThan(8_000_000);

      int events = 1;
      while (!stuck.next(1).payload().equals(last)) {
        events++;
      }
      assertThat(events).isLessThan(10);
    }
  }

  /** Each stops in another capture, of 33 MB as DOUBLE. Together that is more than the IOC has. */
  @Test
  void eightStoppedSubscribersLeaveALiveOneCurrent() throws Exception {
    List<RawClient> stopped = new ArrayList<>();
    try (RawClient operator = connect();
        RawClient live = connect()) {
      int capture = operator.open("MBFB:ADC:RING:CAPTURE");
      byte[] mask = ByteBuffer.allocate(16).putShort(12, (short) 1).array();
      for (int i = 0; i < 8; i++) {
        operator.put(capture, 1);
        RawClient client = connect();
        stopped.add(client);
        client.send(Message.of(1, 6, 0, client.open("MBFB:ADC:RING:DATA"), 1, mask));
        client.awaitInput();
      }
      live.send(Message.of(1, 6, 0, live.open("MBFB:ADC:RING:DATA"), 1, mask));
      live.next(1);
      operator.put(capture, 1);
      DoubleBuffer event = live.next(1).payload().asDoubleBuffer();

      operator.send(Message.of(15, 1, 0, operator.open("MBFB:ADC:RING:DATA"), 0));
      ShortBuffer samples = operator.next(15).payload().asShortBuffer();
      assertThat(event.remaining()).isEqualTo(samples.remaining()).isGreaterThan(4_000_000);
      assertThat(
              IntStream.range(0, event.remaining()).allMatch(i -> event.get(i) == samples.get(i)))
          .isTrue();
    } finally {
      for (RawClient client : stopped) {
        client.close();
      }
    }
  }

  @Test
  void aClientThatFloodsAndReadsNothingIsHeldBackAndThenAnsweredInFull() throws Exception {
    int requests = 600_000;
    try (RawClient good = connect();
        RawClient flooder = connect()) {
      // Each request of 16 bytes asks for 440, which makes 260 MB of replies.
      byte[] batch =
          Message.join(
              Collections.nCopies(1000, Message.of(15, 31, 1, flooder.open("MBFB:ADC:COMMUTE"), 7))
                  .toArray(Message[]::new));
      AtomicInteger sent = new AtomicInteger();
      ExecutorService thread = Executors.newSingleThreadExecutor();
      Future<?> flood =
          thread.submit(
              () -> {
                for (; sent.get() < requests; sent.addAndGet(1000)) {
                  flooder.send(batch);
                }
                return null;
              });
      thread.shutdown();
      int bunch = good.open("MBFB:ADC:RING:BUNCH");
      for (int i = 0; i < 480; i++) {
        good.put(bunch, i);
        assertThat(good.get(bunch)).isEqualTo(i);
      }
      assertThat(sent.get()).isPositive();

      for (int i = 0; i < requests; i++) {
        flooder.next(15);
      }
      flood.get(1, TimeUnit.MINUTES);
    }
  }

  private static RawClient connect() throws IOException {
    return new RawClient(ioc.loopback().serverPort());
  }
}
