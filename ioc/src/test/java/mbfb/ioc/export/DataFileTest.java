package mbfb.ioc.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import mbfb.db.saved.AtomicFile;
import mbfb.driver.Firmware;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.e2e.Program;
import mbfb.ioc.e2e.Python;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DataFileTest {
  /** Describes the archive, holds the HDF5 file against it, and writes both anew. */
  private static final String DESCRIBE =
      """
      import h5py, numpy, os, sys, zlib
      os.chdir(sys.argv[1])
      archive = dict(numpy.load("all.npz", allow_pickle=False))
      with h5py.File("all.h5") as ours, h5py.File("theirs.h5", "w") as theirs:
          for name, a in archive.items():
              print(name, a.dtype, a.shape, ascii(a.tolist()))
              if a.dtype.kind == "U":
                  assert ours[name].asstr()[()] == a, name
                  theirs[name] = str(a)
              else:
                  b = ours[name][()]
                  assert b.dtype == a.dtype and b.tobytes() == a.tobytes(), name
                  assert b.shape == a.shape or a.size == 0, name
                  assert ours[name].attrs["crc32"] == zlib.crc32(a.tobytes()), name
                  theirs.create_dataset(name, data=a, compression="gzip" if a.size > 1 else None)
      numpy.savez("theirs.npz", **archive)
      """;

  @TempDir Path folder;

  private static DataFile everyKind() {
    return new DataFile("test", 3)
        .text("empty", "")
        .text("text", "µ'\n😀")
        .real("ADC:DELAY_NS", 0.1)
        .integer("large", Long.MIN_VALUE)
        .array("bytes", new byte[] {-128, 2, 3, 4, 5, 127}, 2, 3)
        .array("shorts", new short[] {-32768, 258})
        .array("none", new int[0], 0, 480)
        .array("in/a/group", new int[] {-70000})
        .array("reals", new double[] {Double.NaN, -0.0});
  }

  private Path save(String name, DataFile content) throws IOException {
    Path file = folder.resolve(name);
    AtomicFile.replace(file, out -> FileFormat.of(name).orElseThrow().write(content, out, d -> {}));
    return file;
  }

  @Test
  void numpyAndH5pyReadEveryKindOfMemberAndWriteWhatWeCanRead() throws Exception {
    Python.require("h5py", "python3-h5py");
    save("all.npz", everyKind());
    save("all.h5", everyKind());

    try (Program python = Python.start(Loopback.allocate(), "-c", DESCRIBE, folder.toString())) {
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
              in/a/group int32 (1,) [-70000]
              reals float64 (2,) [nan, -0.0]
              """);
    }
    for (String name : new String[] {"all.npz", "all.h5", "theirs.npz", "theirs.h5"}) {
      try (DataReader file = DataReader.open(folder.resolve(name))) {
        assertThat(file.is("test", 3)).isTrue();
        assertThat(file.text("empty")).isEmpty();
        assertThat(file.text("text")).isEqualTo("µ'\n😀");
        assertThat(file.number("ADC:DELAY_NS")).isEqualTo(0.1);
        assertThat(file.numbers("bytes")).containsExactly(-128, 2, 3, 4, 5, 127);
        assertThat(file.numbers("shorts")).containsExactly(-32768, 258);
        assertThat(file.samples("none")).isEmpty();
        assertThat(file.group("in").group("a").number("group")).isEqualTo(-70000);
        assertThatIOException()
            .isThrownBy(() -> file.is("test", 2))
            .withMessageEndingWith(name + ": was written by a later release of mbfb");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"beam.npz", "beam.h5"})
  void aDamagedFileGivesTheTrueSamplesOrAnErrorThatNamesIt(String name) throws Exception {
    Random random = new Random(1);
    short[] samples = new short[2 * 480];
    for (int i = 0; i < samples.length; i++) {
      samples[i] = (byte) random.nextInt();
    }
    Path file = save(name, new DataFile("test", 1).samples("samples", samples));
    byte[] whole = Files.readAllBytes(file);
    int refused = 0;
    for (int trial = 0; trial < 200; trial++) {
      int at = random.nextInt(whole.length);
      while (whole[at] == 0) {
        at = random.nextInt(whole.length);
      }
      byte[] damaged = Arrays.copyOf(whole, trial % 4 == 0 ? at + 1 : whole.length);
      damaged[at] ^= (byte) (1 << random.nextInt(8));
      Path copy = Files.write(folder.resolve(trial + name), damaged);
      try (DataReader reader = DataReader.open(copy)) {
        assertThat(reader.samples("samples")).isEqualTo(samples);
      } catch (IOException e) {
        assertThat(e).hasMessageStartingWith(copy + ": ").hasMessageNotContaining("Exception");
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(100);
  }

  @ParameterizedTest
  @ValueSource(strings = {"adc_ram", "tap_order"})
  void aFirmwareThatIsMisspeltIsNotTakenForTheDefault(String key) throws Exception {
    try (DataReader file =
        DataReader.open(save("a.npz", new DataFile("test", 1).text(key, "IIR")))) {
      assertThatIOException()
          .isThrownBy(() -> file.firmware(Firmware.DEFAULT))
          .withMessageContaining("a.npz: " + key + " is \"IIR\", and must be");
    }
  }

  @Test
  void aWrongShapeAndATakenNameAreRefused() {
    DataFile file = new DataFile("test", 1);
    assertThatIllegalArgumentException().isThrownBy(() -> file.array("a", new byte[5], 2, 3));
    assertThatIllegalArgumentException().isThrownBy(() -> file.integer("format_version", 2));
  }
}
