package mbfb.ioc.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.nio.file.Path;
import mbfb.db.saved.AtomicFile;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.e2e.Program;
import mbfb.ioc.e2e.Python;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NpzTest {
  private static final String DESCRIBE =
      """
      import numpy, sys
      for name, a in numpy.load(sys.argv[1], allow_pickle=False).items():
          print(name, a.dtype, a.shape, ascii(a.tolist()))
      """;

  @Test
  void numpyReadsEveryKindOfMember(@TempDir Path folder) throws Exception {
    Python.require("numpy", "python3-numpy");
    Path file = folder.resolve("all.npz");
    Npz npz =
        new Npz("test", 3)
            .text("empty", "")
            .text("text", "µ'\n😀")
            .real("ADC:DELAY_NS", 0.1)
            .integer("large", Long.MIN_VALUE)
            .array("bytes", new byte[] {-128, 2, 3, 4, 5, 127}, 2, 3)
            .array("shorts", new short[] {-32768, 258})
            .array("none", new int[0], 0, 480)
            .array("ints", new int[] {-70000})
            .array("reals", new double[] {Double.NaN, -0.0});
    AtomicFile.create(file, npz::writeTo);

    try (Program python = Python.start(Loopback.allocate(), "-c", DESCRIBE, file.toString())) {
      assertThat(python.awaitSuccess())
          .isEqualTo(
              """
              format <U4 () 'test'
              format_version int64 () 3
              empty <U1 () ''
              text <U4 () "\\xb5'\\n\\U0001f600"
              ADC:DELAY_NS float64 () 0.1
              large int64 () -9223372036854775808
              bytes int8 (2, 3) [[-128, 2, 3], [4, 5, 127]]
              shorts int16 (2,) [-32768, 258]
              none int32 (0, 480) []
              ints int32 (1,) [-70000]
              reals float64 (2,) [nan, -0.0]
              """);
    }
  }

  @Test
  void aWrongShapeAndATakenNameAreRefused() {
    Npz npz = new Npz("test", 1);
    assertThatIllegalArgumentException().isThrownBy(() -> npz.array("a", new byte[5], 2, 3));
    assertThatIllegalArgumentException().isThrownBy(() -> npz.integer("format_version", 2));
  }
}
