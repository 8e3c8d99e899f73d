"""What the benchmark does differently for pvAccess, in which softIocPVX is the peer."""

import os
import subprocess
from pathlib import Path

import server

ARCH = "linux-x86_64"

# The most that each of mbfb's ratios may be.
TARGETS = {
    "get_cpu": 0.2,
    "once_cpu": 0.5,
    "put_cpu": 0.2,
    "monitor_cpu": 0.2,
    "wave_cpu": 0.5,
    "trip_median": 1,
    "trip_99": 1,
    "connect": 1,
    "memory": 1,
}


def build_client(folder, source, pvxs, base):
    client = Path(folder, "pva_load")
    options = []
    for top in (pvxs.resolve(), base.resolve()):
        options += [f"-I{top}/include{part}" for part in ("", "/os/Linux", "/compiler/gcc")]
        options += [f"-L{top}/lib/{ARCH}", f"-Wl,-rpath,{top}/lib/{ARCH}"]
    subprocess.run(["g++", "-O1", "-o", client, source, *options, "-lpvxs", "-lCom", "-pthread"], check=True)
    return client


def configure():
    """Gives the next server private ports, and has its client search by TCP alone."""
    for name in [name for name in os.environ if name.startswith("EPICS_PVA")]:
        del os.environ[name]
    port = server.free_port()
    os.environ.update(
        EPICS_PVA_AUTO_ADDR_LIST="NO",
        EPICS_PVA_NAME_SERVERS=f"{server.LOOPBACK}:{port}",
        EPICS_PVA_BROADCAST_PORT=str(server.free_port()),
        EPICS_PVAS_SERVER_PORT=str(port),
        EPICS_PVAS_INTF_ADDR_LIST=server.LOOPBACK,
    )
