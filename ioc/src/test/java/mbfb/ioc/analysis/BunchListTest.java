package mbfb.ioc.analysis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Set;
import mbfb.driver.RefusedException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BunchListTest {
  @Test
  void readsAListAsPeopleTypeItAndWritesItShortly() throws Exception {
    assertThat(BunchList.parse(" 479,\t0 - 2 3,, 7 ")).containsOnly(0, 1, 2, 3, 7, 479);
    assertThat(BunchList.format(Set.of(479, 0, 1, 2, 3, 7))).isEqualTo("0-3,7,479");
    assertThat(BunchList.parse("")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"480", "5-3", "-1", "1.5", "one", "1-", "99999999999"})
  void namesWhatItCannotRead(String item) {
    assertThatThrownBy(() -> BunchList.parse("4," + item))
        .isInstanceOf(RefusedException.class)
        .hasMessageContaining(item);
  }
}
