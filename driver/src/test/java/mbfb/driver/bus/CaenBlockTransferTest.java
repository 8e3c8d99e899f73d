package mbfb.driver.bus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CaenBlockTransferTest extends CaenContract {
  @Override
  boolean usesBlocks() {
    return true;
  }

  @Test
  void movesBlocksOfTheConfiguredSize() throws Exception {
    assertCopies(20_000);
    assertThat(standIn.get("largest_block")).isEqualTo(CHUNK_BYTES);
    assertThat(standIn.get("blocks")).isEqualTo(6);
    assertThat(standIn.get("block_modifier")).isEqualTo(0x0B);
  }

  @Test
  void goesOnAfterPartialBlocks() throws Exception {
    standIn.set("most_bytes", 1000);
    assertCopies(20_000);
    assertThat(standIn.get("lists")).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, -8})
  void fallsBackToListsForGoodWhenBlocksAreNotTaken(int code) throws Exception {
    standIn.set("block_code", code);
    assertCopies(20_000);
    assertThat(standIn.get("blocks")).isOne();
    assertThat(standIn.get("lists")).isPositive();
  }

  @Test
  void keepsToBlocksAfterAMissingBoard() throws Exception {
    standIn.set("bus_error_from", BASE);
    assertThatThrownBy(() -> assertCopies(100)).hasMessage("bus error reading 0xA8000000");

    standIn.set("bus_error_from", 0);
    assertCopies(100);
    assertThat(standIn.get("lists")).isZero();
  }
}
