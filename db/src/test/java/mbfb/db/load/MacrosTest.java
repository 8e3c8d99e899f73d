package mbfb.db.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MacrosTest {
  private static MacroExpansion expand(String definitions, String line) {
    MacroScope scope = new MacroScope(null);
    Macros.parse(definitions).forEach(scope::define);
    return new MacroExpansion(line, scope, false);
  }

  /** The third column is what EPICS Base's msi prints. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          A=1, B = 2 ,,    | $(A)${B}$A$         | 12$A$
          A=1,A=2          | $(A)                | 2
          A="x, y",B=a\\,b | $(A)/$(B)           | x, y/a,b
          A=" x ",B=       | [$(A)][$(B=no)]     | [ x ][]
          A=$(B)$(B),B=b   | $(A)                | bb
          N=1,A1=x         | $(A$(N))            | x
          B=b              | $(A=$(C=${B}))$(Z=) | b
          A=a              | $(A=$(UNSET))       | a
          F=<$(X)$(Y)>,Y=y | $(F,X=1)$(F,X=2,Y=3)| <1y><23>
          A=a              | $(Z=$(X),X=$(A))    | a
          A=a              | '$(A)' "'$(A)'"     | '$(A)' "'a'"
          A=a              | \\$(A) \\\\$(A)     | \\$(A) \\\\a
          A='$(B)',B=b     | $(A)                | $(B)
          A=\\"q\\"        | $(A) $(Z="d")       | "q" d
          A=a              | ${Z=f(x)}           | f(x)
          """)
  void expandsAsBaseDoes(String definitions, String line, String expected) {
    MacroExpansion expansion = expand(definitions, line);
    assertThat(expansion.text()).isEqualTo(expected);
    assertThat(expansion.failures()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          A=$(B)        | $(A)        | B | UNDEFINED
          F=$(X)        | $(F,X=$(Y)) | Y | UNDEFINED
          A=$(B),B=$(A) | $(A)        | A | RECURSIVE
          A=1           | $(A         | A | UNCLOSED
          """)
  void notesFailures(String definitions, String line, String name, MacroExpansion.Cause cause) {
    assertThat(expand(definitions, line).failures())
        .containsExactly(new MacroExpansion.Failure(0, name, cause));
  }

  @Test
  void refusesMalformedDefinitions() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Macros.parse("A=1,P"))
        .withMessage("macro definition \"P\" is not NAME=VALUE");
    assertThatIllegalArgumentException().isThrownBy(() -> Macros.parse("=1"));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Macros.parse("A='x"))
        .withMessageContaining("closing quote missing");
  }
}
