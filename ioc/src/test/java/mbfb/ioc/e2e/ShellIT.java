package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import mbfb.ioc.cli.InProcess;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The shell and the health PVs of the packaged IOC. */
class ShellIT {
  @Test
  void onATerminalItCompletesNamesSurvivesCtrlDAndExits() throws Exception {
    try (Program terminal =
        Python.start(
            Loopback.allocate(),
            "-c",
            """
        import fcntl, os, pty, re, select, signal, struct, sys, termios
        child, terminal = pty.fork()
        if child == 0:
            os.environ.update(TERM="xterm", PATH="/usr/bin:/bin", JAVA_HOME=sys.argv[1], MBFB_SKIP_BUILD="1")
            os.execv("../mbfb", ["../mbfb", "run", "--sim"])
        fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 40, 120, 0, 0))
        def expect(keys, pattern):
            os.write(terminal, keys.encode())
            seen = ""
            while not re.search(pattern + "(?s:.*)mbfb> ", seen):
                assert select.select([terminal], [], [], 60)[0], f"{pattern} is not in {seen!r}"
                seen += os.read(terminal, 65536).decode()
            assert not re.search("WARNING|Exception", seen), seen
        try:
            expect("", "Serving")
            expect("dbp\\tf MBFB:ADC:BUNCH_SEL\\t 77\\r", "DBF_LONG: 77")
            expect("\\x04", "")
            expect('dbgf("MBFB:ADC:BUNCH_SELECT_RBV")\\r', "DBF_LONG: 77")
            expect("dbpf MBFB:ADC:FIR_GAIN 99\\r", "Error: MBFB:ADC:FIR_GAIN: .*out of range")
            expect("dbl *DAC*HALF\\r", "MBFB:DAC:FIFO_HALF")
            expect("dbpr MBFB:DAC:CLOCK_LOCK\\r", 'VAL: +1 "Locked"')
            expect("casr\\r", "0 clients, 0 channels")
            os.write(terminal, b"exit\\r")
            print("exit status", os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
            child = 0
            print("echo is back", bool(termios.tcgetattr(terminal)[3] & termios.ECHO))
        finally:
            if child:
                os.kill(child, signal.SIGKILL)
        """,
            System.getProperty("java.home"))) {
      assertThat(terminal.awaitSuccess()).contains("exit status 0", "echo is back True");
    }
  }

  /** procServ gets the options of the manual's recipe, and a Unix socket in place of the port. */
  @Test
  void underProcServItEchoesOutlivesAHangUpAndStopsInOrder(@TempDir Path folder) throws Exception {
    SystemPackage.require("procserv", Files.isExecutable(Path.of("/usr/bin/procServ")));
    Files.writeString(folder.resolve("a.db"), "record(longout, abc) { field(VAL, 42) }");
    try (Program telnet =
        Python.start(
            Loopback.allocate(),
            "-c",
            """
        import os, re, shlex, signal, socket, subprocess, sys, time
        manual = open("../docs/installation.md").read()
        options = shlex.split(re.search("^procServ (.*) --port", manual, re.M)[1])
        launcher = os.path.abspath("../mbfb")
        os.chdir(sys.argv[2])
        os.environ.update(TERM="xterm", PATH="/usr/bin:/bin", JAVA_HOME=sys.argv[1], MBFB_SKIP_BUILD="1")
        server = subprocess.Popen(
            ["procServ", "--foreground", "--wait", *options, "--port", "unix:console", launcher, "run", "--db", "a.db"],
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        def expect(keys, pattern):
            console.sendall(keys.encode())
            seen = ""
            while not (found := re.search(pattern, seen)):
                more = console.recv(65536)
                assert more, f"{pattern} is not in {seen!r}"
                seen += more.decode("latin-1")
            return found
        try:
            console = socket.socket(socket.AF_UNIX)
            console.settimeout(60)
            while console.connect_ex("console"):
                assert server.poll() is None
                time.sleep(0.01)
            ioc = int(expect("\\x12", r'new child .* is: (\\d+)(?s:.*)mbfb> ')[1])
            expect("dbgf a\\t", "dbgf abc")
            os.kill(ioc, signal.SIGHUP)
            expect("\\r", "DBF_LONG: 42(?s:.*)mbfb> ")
            expect("\\x14", "auto restart")
            print(expect("\\x18", r"(Normal exit status = |killed by signal )\\d+\\s")[0])
        finally:
            server.terminate()
            server.wait()
        """,
            System.getProperty("java.home"),
            folder.toString())) {
      assertThat(telnet.awaitSuccess()).contains("Normal exit status = 143");
    }
  }

  /** The harness closes standard input at once. */
  @Test
  void withoutInputTheIocRunsOnAndEveryHealthPvHasAValue() throws Exception {
    List<String> all = InProcess.mbfb(0, "pvs", "--sim", "--names").lines().toList();
    try (Mbfb ioc = Mbfb.run("--sim");
        Caj caj = new Caj(ioc.loopback())) {
      List<String> names =
          all.stream().filter(name -> name.matches("MBFB:(IOC|STATE|SNAPSHOT):.*")).toList();
      assertThat(names).contains("MBFB:IOC:HEARTBEAT", "MBFB:IOC:UPTIME", "MBFB:IOC:CA_CLNT_CNT");
      for (String name : names) {
        await(name)
            .atMost(Program.PATIENCE)
            .pollInterval(Duration.ofMillis(5))
            .until(() -> caj.severity(name) == (name.endsWith("DIFFERENCES") ? 3 : 0));
      }

      await()
          .atMost(Program.PATIENCE)
          .until(
              () ->
                  caj.getDouble("MBFB:IOC:CA_CONN_CNT") == names.size()
                      && caj.getDouble("MBFB:IOC:HEARTBEAT") >= 2);
      assertThat(caj.getDouble("MBFB:IOC:CA_CLNT_CNT")).isEqualTo(1);
      assertThat(caj.getDouble("MBFB:IOC:PROCESS_ID")).isEqualTo((double) ioc.process().pid());
      assertThat(caj.getDouble("MBFB:IOC:RECORD_CNT")).isEqualTo(all.size());
      assertThat(caj.getString("MBFB:IOC:UPTIME")).matches("00:0\\d:\\d\\d");
    }
  }
}
