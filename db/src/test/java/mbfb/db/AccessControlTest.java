package mbfb.db;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.db.core.Client;
import mbfb.db.load.AccessRules;
import mbfb.db.load.AccessRules.Rights;
import mbfb.db.load.LoadException;
import mbfb.db.value.ValueException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The expected rights are those that Base's softIoc gives for the same file. */
class AccessControlTest {
  private static final String RULES =
      """
      UAG(operators) {ann, "bo b"}
      UAG(experts) {eve}
      HAG(room) {Console1, "127.0.0.9"}
      ASG(DEFAULT) {
          RULE(1, READ)
          RULE(0, WRITE) { UAG(operators, experts) HAG(room) }
          RULE(1, WRITE, TRAPWRITE) { UAG(experts) }
      }
      ASG(secret) { RULE(0, READ) { UAG(experts) } }
      ASG(gated) {
          INPA("$(P)gate")
          RULE(1, READ)
          RULE(1, WRITE) { CALC("A = 1") }
      }
      """;

  @TempDir Path folder;
  private TestDatabase db;

  @BeforeEach
  void load() throws Exception {
    db =
        new TestDatabase(
            """
        record(ao, plain) {}
        record(ao, stray) { field(ASG, undefined) }
        record(ao, hidden) { field(ASG, secret) }
        record(mbboDirect, bits) {}
        record(ao, guarded) { field(ASG, gated) }
        record(ao, "X:gate") { field(HIHI, 5) field(HHSV, INVALID) }
        """);
    db.database.access().apply(read(RULES));
  }

  @AfterEach
  void close() {
    db.close();
  }

  @ParameterizedTest
  @CsvSource({
    "ann, CONSOLE1, plain, WRITE",
    "bo b, console1, stray, WRITE",
    "ann, console1, bits.B3, WRITE",
    "ann, console1, plain.HIHI, READ",
    "ann, office, plain, READ",
    "Ann, console1, plain, READ",
    "eve, console1, plain, WRITE",
    "eve, office, plain, LOGGED_WRITE",
    "eve, office, plain.FLNK, LOGGED_WRITE",
    "eve, office, plain.NAME, READ",
    "eve, office, hidden, READ",
    "eve, office, hidden.DESC, NONE",
    "ann, console1, hidden, NONE",
  })
  void theRulesThatApplyGiveTheirHighestRights(
      String user, String host, String channel, Rights expected) throws Exception {
    assertThat(rights(new Client(user, host, "127.0.0.1"), channel)).isEqualTo(expected);
  }

  @Test
  void anAddressInAHostGroupCannotBeClaimed() throws Exception {
    assertThat(rights(new Client("ann", "127.0.0.9", "127.0.0.1"), "plain")).isEqualTo(Rights.READ);
    assertThat(rights(new Client("ann", "office", "127.0.0.9"), "plain")).isEqualTo(Rights.WRITE);
  }

  @Test
  void aConditionFollowsItsInputAndFailsWhileThatIsInvalid() throws Exception {
    Client anyone = new Client("", "", "127.0.0.1");
    AtomicInteger changes = new AtomicInteger();
    db.database.access().addListener(changes::incrementAndGet);
    assertThat(rights(anyone, "guarded")).isEqualTo(Rights.READ);

    db.put("X:gate", 1);
    TestDatabase.eventually().until(() -> rights(anyone, "guarded") == Rights.WRITE);
    db.put("X:gate.HIHI", 0);
    TestDatabase.eventually().until(() -> rights(anyone, "guarded") == Rights.READ);
    db.put("guarded.ASG", "secret");

    assertThat(rights(anyone, "guarded")).isEqualTo(Rights.NONE);
    assertThat(changes).hasValue(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      ASG(a) { RULE(1, WRTIE) }                          | expected NONE or READ or WRITE, not "WRTIE"; did you mean WRITE?
      ASG(a) { RULE(one, READ) }                         | a RULE begins with its level
      UAG(ops) {a} ASG(a) { RULE(1, READ) { UAG(op) } }  | there is no UAG "op" before this line; did you mean ops?
      ASG(a) {} ASG(a) {}                                | ASG "a" is defined twice
      ASG(a) { INPA(x) RULE(1, READ) { CALC("A+B") } }   | CALC uses B, but the ASG has no INPB
      ASG(a) { INPA(x) RULE(1, READ) { CALC("A:=1;A") } }| CALC may not assign
      ASG(a) { RULE(1, READ) { CALC("1") } }             | CALC uses no input
      ASG(a) { INPA(x) RULE(1, READ) { CALC("A+") } }    | CALC:
      ASG(a) { RULE(1, READ)                             | expected RULE or INPA to INPL but the text ends
      UAG(a) {b c}                                       | expected '}'
      """)
  void aFaultIsNamedWithItsLine(String text, String message) {
    assertThatThrownBy(() -> read("# first line\n" + text))
        .hasMessageContaining("rules.acf:2: " + message);
  }

  @Test
  void aFileWithNoGroupIsRefused() {
    assertThatThrownBy(() -> read("")).hasMessageContaining("rules.acf: there is no ASG");
  }

  private Rights rights(Client client, String channel) throws ValueException {
    return db.database.access().rightsOf(client, db.database.open(channel));
  }

  private AccessRules read(String text) throws IOException, LoadException {
    return AccessRules.read(
        Files.writeString(folder.resolve("rules.acf"), text), Map.of("P", "X:"));
  }
}
