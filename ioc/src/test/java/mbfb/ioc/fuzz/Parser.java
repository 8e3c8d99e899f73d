package mbfb.ioc.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import mbfb.db.Database;
import mbfb.db.calc.Expression;
import mbfb.db.calc.ExpressionException;
import mbfb.db.core.Channel;
import mbfb.db.core.RemoteChannels;
import mbfb.db.load.AccessRules;
import mbfb.db.saved.SavFile;
import mbfb.db.saved.SettingsFormat;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.ioc.server.ca.ProtocolFuzzing;
import mbfb.ioc.server.console.RequestFuzzing;

/**
 * Each parser that we wrote, with an input to start from. Bad input may end in the parser's own
 * checked exception; anything else that is thrown is a finding.
 */
enum Parser {
  CIRCUIT(ProtocolFuzzing.circuitSeed(), ProtocolFuzzing::circuit),
  SEARCH(ProtocolFuzzing.searchSeed(), ProtocolFuzzing::search),
  CONSOLE(
      "{\"op\":\"subscribe\",\"id\":1,\"pv\":\"a\\u00b5\",\"view\":\"trace\",\"turns\":0}",
      (folder, bytes) -> RequestFuzzing.parse(bytes)),
  DATABASE(
      """
      record(calcout, "$(P=x)c") { field(INPA, "xw.[1] CP MS") field(CALC, "A>1?B:2") field(OUT, "xm PP") field(PINI, YES) }
      grecord(waveform, xw) { field(FTVL, LONG) field(NELM, 0x4) field(INP, {const: [1, 2.5e0]}) alias(v) }
      record(mbbo, xm) { field(ZRST, "a\\tb") info(autosaveFields, "VAL") field(FLNK, xc) } # comment
      record(stringin, t) { field(DTYP, "Soft Timestamp") field(INP, "@%T.%03f") field(PINI, YES) }
      record("*", v) { field(DESC, '${D=$(E=e)}') }
      """,
      (folder, bytes) -> load(folder, "fuzz.db", bytes)),
  SUBSTITUTIONS(
      """
      global {A=1}
      file "t.template" { pattern {N, V} {a, "1"} {b, $(A)} }
      file t.template { {N=c, V='2'} }
      """,
      (folder, bytes) -> {
        Files.writeString(
            folder.resolve("t.template"), "record(ao, \"$(N)\") { field(VAL, \"$(V)\") }");
        load(folder, "fuzz.substitutions", bytes);
      }),
  CALC(
      "A:=max(B,-1e3,0x10)**2;!(A>=C)?sin(PI*D)%3:E>>>2 AND ~VAL|isnan(Inf)",
      (folder, bytes) -> evaluate(bytes)),
  ACCESS(
      "UAG(u){a,\"b\"} HAG(h){c} ASG(DEFAULT){INPA(x) RULE(1,READ) RULE(0,WRITE,TRAPWRITE){UAG(u) HAG(h) CALC(\"A=1\")}}",
      (folder, bytes) ->
          AccessRules.read(Files.write(folder.resolve("fuzz.acf"), bytes), Map.of())),
  SETTINGS(
      "mbfb-settings 1\nA 1.5E-320\n\"b c\" \"x\\x0a\\\"\"\nC [1, -2]\nD [\"\"]\nend-of-settings\n",
      Parser::readAndRewriteSettings),
  AUTOSAVE(
      "# autosave\nA.VAL 1\nB.VAL @array@ { \"1\" \"a\\\"\" }\n<END>\n",
      (folder, bytes) -> SavFile.read(Files.write(folder.resolve("fuzz.sav"), bytes)));

  interface Reader {
    void read(Path folder, byte[] bytes) throws Exception;
  }

  @SuppressWarnings("ImmutableEnumChecker") // Neither is ever changed.
  private final byte[] seed;

  @SuppressWarnings("ImmutableEnumChecker")
  private final Reader reader;

  Parser(String seed, Reader reader) {
    this(seed.getBytes(UTF_8), reader);
  }

  Parser(byte[] seed, Reader reader) {
    this.seed = seed;
    this.reader = reader;
  }

  byte[] seed() {
    return seed.clone();
  }

  void read(Path folder, byte[] bytes) throws Exception {
    reader.read(folder, bytes);
  }

  /**
   * Loads the file and processes each record. An input that could name a file outside is skipped.
   */
  private static void load(Path folder, String name, byte[] bytes) throws Exception {
    String text = new String(bytes, ISO_8859_1);
    if (text.contains("/") || text.contains("..")) {
      return;
    }
    RemoteChannels nowhere = (channel, monitored, listener) -> RemoteChannels.NEVER_CONNECTED;
    try (Database database =
        Database.builder(Map.of(), nowhere)
            .load(Files.write(folder.resolve(name), bytes), Map.of())
            .build()) {
      database.start();
      for (Database.Summary record : database.records()) {
        Channel value = database.open(record.name());
        Reading reading = new Reading();
        value.read(reading);
        value.describe(new Metadata());
        database.open(record.name() + ".PROC").put(Value.of(1));
      }
    }
  }

  private static void evaluate(byte[] bytes) throws ExpressionException {
    Expression.compile(new String(bytes, ISO_8859_1))
        .evaluate(new double[] {0, 1, -1, 2.5, 1e300, Double.NaN, 0, 0, 0, 0, 0, 0}, 3);
  }

  private static void readAndRewriteSettings(Path folder, byte[] bytes) throws IOException {
    byte[] written =
        SettingsFormat.format(SettingsFormat.read(Files.write(folder.resolve("fuzz.txt"), bytes)));
    try {
      assertThat(SettingsFormat.format(SettingsFormat.parse("again", new String(written, UTF_8))))
          .isEqualTo(written);
    } catch (IOException e) {
      throw new AssertionError("what was written cannot be read", e);
    }
  }
}
