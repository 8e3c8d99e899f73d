package mbfb.ioc.client;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.network.Environment;
import org.junit.jupiter.api.Test;

class JcaWarningsTest {
  @Test
  void theContextsWarningsArePassedOnOnceAndItsNoticesAreNot() throws Exception {
    List<String> lines = new CopyOnWriteArrayList<>();
    Environment environment = new Environment(Loopback.allocate().variables());
    CajContext context = CajContext.start(environment, SearchScope.of(environment), lines::add);
    try {
      context.getLogger().info("a notice");
      context.getLogger().warning("a warning");
      context.getLogger().warning("a warning");
    } finally {
      context.dispose();
    }

    assertThat(lines).containsOnlyOnce("JCA: a warning").doesNotContain("JCA: a notice");
  }
}
