"""gauged and Debian's upowerd, each with one battery at 80 % on a private bus, and what they cost."""

import os
import re
import shutil
import sqlite3
import subprocess
from pathlib import Path

from harness.daemon import section
from harness.logind import Logind
from harness.paths import SOURCE
from harness.system_bus import SystemBus
from harness.waiting import wait_until

UPOWERD = "/usr/libexec/upowerd"
NAME = "org.freedesktop.UPower"
DEVICE = "/org/freedesktop/UPower/devices/battery_BAT0"
BATTERY = {"type": "Battery", "present": 1, "status": "Discharging", "technology": "Li-ion",
           "manufacturer": "Fake", "model_name": "Cell", "serial_number": "0001",
           "energy_full_design": 11100000,
           "energy_full": 10000000, "energy_now": 8000000, "power_now": 2000000, "voltage_now": 3900000,
           "voltage_min_design": 3700000, "uevent": ""}
MODEL = {"Chip": "max17260", "SenseResistor": "10mOhm", "DesignCapacity": "3000mAh"}


class Rival:
    """`wrapper` gives a command the surroundings that the daemon needs."""

    def __init__(self, directory, cleanup):
        directory.mkdir()
        self.directory, self.cleanup = directory, cleanup
        self.bus = SystemBus(directory)
        cleanup.callback(self.bus.stop)
        cleanup.enter_context(Logind(self.bus, directory))
        self.wrapper, self.command, self.process = ["env"], [], None

    def wrapped(self, *command):
        return [*self.wrapper, f"DBUS_SYSTEM_BUS_ADDRESS={self.bus.address}", *map(str, command)]

    def start(self):
        self.process = subprocess.Popen(self.wrapped(*self.command), stderr=subprocess.DEVNULL)
        self.cleanup.callback(self.stop)
        wait_until(lambda: self.bus.call("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "NameHasOwner",
                                         "s", NAME)[0], NAME)
        return self

    def stop(self):
        """Return the bytes that it wrote in its life."""
        if not self.process:
            return 0
        self.process.terminate()
        usage = os.wait4(self.process.pid, 0)[2]
        self.process.returncode, self.process = 0, None
        return usage.ru_oublock * 512

    def _of_threads(self, name):
        return [path.read_text() for path in Path(f"/proc/{self.process.pid}/task").glob(f"*/{name}")]

    def switches(self):
        return sum(int(line.split()[1]) for text in self._of_threads("status") for line in text.splitlines()
                   if "ctxt_switches" in line)

    def cpu_us(self):
        return sum(int(text.split()[0]) for text in self._of_threads("schedstat")) / 1000

    def dirty_kb(self):
        os.sync()  # Until they are written, the pages of a fresh binary count, and those of the log's index.
        lines = Path(f"/proc/{self.process.pid}/smaps_rollup").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith("Private_Dirty"))


class Upowerd(Rival):
    """It sees a made-up /sys, in namespaces of its own: no preloaded library slows it down."""

    def __init__(self, directory, cleanup, history):
        super().__init__(directory, cleanup)
        sysfs = directory / "sys"
        battery = sysfs / "devices/platform/fake/power_supply/BAT0"
        for path in (battery, sysfs / "class/power_supply", sysfs / "bus"):
            path.mkdir(parents=True)
        for name, value in BATTERY.items():
            (battery / name).write_text(f"{value}\n" if name != "uevent" else "")
        (battery / "subsystem").symlink_to("../../../../../class/power_supply")
        (sysfs / "class/power_supply/BAT0").symlink_to("../../devices/platform/fake/power_supply/BAT0")

        self.wrapper = ["unshare", "--mount", "--net", "sh", "-c", 'mount --bind "$0" /sys && exec env "$@"',
                        str(sysfs), "SYSTEMD_DEVICE_VERIFY_SYSFS=0", f"UPOWER_HISTORY_DIR={history}"]
        self.command = [UPOWERD]


class Gauged(Rival):
    def __init__(self, directory, cleanup, binary, batteries, state, poll="30s"):
        super().__init__(directory, cleanup)
        self.state = state
        self.wrapper += re.findall(r"^Environment=(.*)",
                                   (SOURCE / "systemd/gauged.service.in").read_text(), re.M)
        config = directory / "gauged.conf"
        config.write_text(section("Daemon", PollInterval=poll) + section("Desktop", UPower="replace")
                          + batteries)
        self.command = [binary, "--config", config, "--state-dir", state]

    def inherit(self, database, pack):
        """Take a made-up history for that of the pack."""
        self.state.mkdir(exist_ok=True)
        with sqlite3.connect(shutil.copy(database, self.state / "gauged.db")) as connection:
            connection.execute("UPDATE packs SET identity = ?", (pack,))
        connection.close()


class Floor(Rival):
    """See floor.c."""

    def __init__(self, directory, cleanup, binary, database):
        super().__init__(directory, cleanup)
        self.command = [binary, database]
