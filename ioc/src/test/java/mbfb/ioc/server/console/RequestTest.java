package mbfb.ioc.server.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestTest {
  private static Request parse(String json) throws Request.MalformedException {
    return Request.parse(json.replace('\'', '"'));
  }

  @Test
  void readsEachKind() throws Exception {
    assertThat(parse("{'op':'subscribe','id':7,'pv':'A','view':'motion','turns':400}"))
        .isEqualTo(new Request.Subscribe(7, "A", Request.View.MOTION, 400));
    assertThat(parse("{'id':7,'op':'unsubscribe'}")).isEqualTo(new Request.Unsubscribe(7));
    assertThat(parse("{'op':'put','id':0,'pv':'A','value':'5 \\u00b5s'}"))
        .isEqualTo(new Request.Put(0, "A", "5 µs"));
    assertThat(parse("{'op':'search','id':1,'words':'a b','skip':100}"))
        .isEqualTo(new Request.Search(1, "a b", 100));
    assertThat(parse(" {'op':'next'} ")).isEqualTo(new Request.Next());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          ``                                      | one JSON object
          []                                      | one JSON object
          {op:next}                               | must be JSON
          {'op':'next'}{}                         | must be JSON
          {'op':'next'                            | must be JSON
          {}                                      | op must be a string
          {'op':'exit'}                           | no such op
          {'op':'unsubscribe','id':-1}            | id must be a whole number
          {'op':'unsubscribe','id':1.5}           | id must be a whole number
          {'op':'unsubscribe','id':'1'}           | id must be a whole number
          {'op':'unsubscribe','id':1e999999999}   | id must be a whole number
          {'op':'unsubscribe','id':4294967297}    | id must be a whole number
          {'op':'put','id':1,'pv':'A','value':5}  | value must be a string
          {'op':'subscribe','id':1,'pv':'A','view':'x','turns':0} | no such view
          """)
  void namesWhatIsWrong(String json, String reason) {
    assertThatThrownBy(() -> parse(json))
        .isInstanceOf(Request.MalformedException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void refusesWhatIsTooDeepOrTooLong() {
    assertThatThrownBy(() -> parse("[".repeat(16_000)))
        .isInstanceOf(Request.MalformedException.class);
    assertThatThrownBy(() -> parse("{'op':'next'}" + " ".repeat(16_384)))
        .hasMessage("a message may have 16384 bytes");
  }
}
