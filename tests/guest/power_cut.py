"""One boot of the scenario power-cut. Usage: power_cut.py ACKNOWLEDGED CUTS_LEFT"""

import os
import random
import subprocess
import sys
import threading
from pathlib import Path

from harness.daemon import NAME, Daemon, battery_path, config, simulated
from harness.history import database, events, samples, sql
from harness.system_bus import SystemBus
from harness.waiting import wait_until
from simulator import Simulator

BUILD, RUN, DISK = Path("/cache/build-release"), Path("/tmp/run"), Path("/mnt")

if "pid1=" not in Path("/proc/cmdline").read_text():
    sys.exit("This resets the machine. Run it with: tools/test --guest power-cut")

acknowledged, cuts_left = map(int, sys.argv[1:])
RUN.mkdir()
subprocess.run(["mount", "/dev/vdb", DISK], check=True)
bus = SystemBus(RUN)
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = bus.address
chip = Simulator(BUILD / "simulator/gauged-sim", RUN / "chip", "max17201", speed=1)
gauged = Daemon(BUILD / "daemon/gauged", bus, RUN / "daemon", config(simulated(chip)))
gauged.state_dir.symlink_to(DISK)
gauged.start()

# The daemon is the first to meet what the cut left.
count = sum(event.name == "limits" for event in events(gauged, "change"))
assert count >= acknowledged, f"{count} changes are left of {acknowledged}"
assert sql(database(gauged), "PRAGMA integrity_check") == [("ok",)] and not gauged.log_lines("corrupt")
wait_until(lambda: samples(gauged), "samples")
print(f"The database is whole, with {count} changes of {acknowledged} acknowledged", flush=True)

if cuts_left == 0:
    gauged.stop()
    chip.stop()
    bus.stop()
    sys.exit(acknowledged == 0)

# Nothing is synced or unmounted, so what is only in the page cache is lost.
Path("/out/status").write_text("0\n")
delay = random.Random(cuts_left).uniform(0.5, 3)
cutter = threading.Timer(delay, Path("/proc/sysrq-trigger").write_text, ["b"])
with open("/out/acknowledged", "w", buffering=1) as record:
    print(count, file=record)
    cutter.start()
    while True:
        gauged.call(battery_path("main"), f"{NAME}.Alerts", "SetLimits", "a{sd}",
                    {"temperature-high": 60.0 + count % 2})
        count += 1
        print(count, file=record)
