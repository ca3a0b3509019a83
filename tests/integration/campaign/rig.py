"""One daemon with a bus for every family, and the truth about each pack as the simulator knows it."""

import contextlib
import os
import subprocess
from dataclasses import dataclass, field

from harness.daemon import Daemon, config, section, simulated
from harness.dock import CELL
from harness.learning import model_settings
from harness.supply import Plug
from harness.waiting import TIMEOUT
from simulator import Simulator

TEMPERATURE = 31
# The packs that share a place differ by far more than any tolerance, so each reading betrays its pack.
FULLER, EMPTIER = 90, 25
SPARE_CYCLES = 40


@dataclass
class Pack:
    serial: int
    charge: float
    cycles: int
    voltage: float = 0

    def is_named(self, identity):
        """The serial number is three equal words, so their order does not matter."""
        return f"{self.serial:012X}" in identity


@dataclass
class Place:
    """Where a battery is configured. The first of its packs is the one that is in."""

    name: str
    sim: Simulator
    settings: dict
    prefix: str
    packs: list = field(default_factory=list)
    sudden_swaps: int = 0

    def command(self, line):
        return self.sim.command(f"{self.prefix} {line}")

    def get(self, name):
        return float(self.command(f"get {name}"))

    def peek(self, register):
        return int(self.command(f"peek {register:03x}"), 16)

    def peek_main(self, register):
        return int(self.command(f"peek-main {register:02x}"), 16)

    def swap(self):
        self.packs.reverse()
        self.command(f"swap {self.packs[0].serial}")


class Rig(contextlib.ExitStack):
    """Only the battery named `supplier` powers the system, so that no other can hide a false low."""

    def __init__(self, binaries, bus, logind, knobs, directory):
        super().__init__()
        directory.mkdir()
        self.binaries, self.bus, self.logind, self.knobs = binaries, bus, logind, knobs
        self.directory = directory
        self.places, self.sims = {}, []
        self.plug = Plug(directory, online=True)
        self.gauged = None

    def _serial(self, spare=False):
        return (0x5a10 + 2 * len(self.places) + spare) * 0x100010001

    def _simulate(self, chip, **options):
        sim = Simulator(self.binaries.simulator, self.directory / f"sim{len(self.sims)}", chip,
                        **{"serial": self._serial(), "temperature": TEMPERATURE, "charge": FULLER,
                           "current": "-200mA", **options})
        sim.allow_violations = True  # An oracle looks at them.
        self.callback(sim.stop)
        self.sims.append(sim)
        return sim

    def _place(self, name, sim, spare=EMPTIER, prefix="@36", **settings):
        place = Place(name, sim, settings, prefix)
        place.packs.append(Pack(self._serial(), place.get("charge"), 0, place.get("voltage")))
        if spare:
            place.packs.append(Pack(self._serial(spare=True), spare, SPARE_CYCLES))
            place.swap()
            for line in (f"cycle {SPARE_CYCLES}", f"set charge {spare}", "advance 1s"):
                place.command(line)
            place.packs[0].voltage = place.get("voltage")
            place.swap()
        self.places[name] = place

    def _wired(self, name, chip, settings=None, **options):
        sim = self._simulate(chip, **options)
        self._place(name, sim, AlertGpio=f"sim:{sim.socket}", **settings or {})

    def build(self):
        self._wired("max1720x", "max17205")
        self._wired("max1726x", "max17260", model_settings("full", self.directory), capacity="3350mAh")
        self._wired("max1730x", "max17301")
        self._place("readonly", self._simulate("max17201"), spare=None, ReadOnly="yes")
        # Without a DevName, and not named in the configuration.
        self._place("stranger", self._simulate("max20357", capacity="150mAh", current=0), spare=None)
        for sim in self.sims:
            sim.command("set speed 10")

        rail = self._simulate("max17332", charge=20, current=0)
        self._place("left", rail, spare=70)
        rail.command(f"add max17332 address 0x76 charge 95 current 0 temperature {TEMPERATURE} "
                     f"serial {self._serial()}")
        self._place("right", rail, spare=None, prefix="@76", Address="0x76")
        for line in ("rail on", "set cell-speed 0", "set load 100mA", "set source 4.3V", "set speed 1"):
            rail.command(line)

        dock = self._simulate("max20357", capacity="150mAh", charge=40, current=0)
        self._place("dock", dock, spare=None, **CELL, ChargeCurrent="50mA", Watchdog="soft")
        for line in ("dock", "advance 1s", "set speed 2"):
            dock.command(line)

    def start(self, supplier):
        batteries = (simulated(place.sim, name, PowersSystem="yes" if name == supplier else "no",
                               **place.settings) for name, place in self.places.items())
        text = config(*batteries, section("Desktop", UPower="off", ActionDelay=0),
                      section("Group both", Batteries="left;right", ChargerOnline=self.plug.setting),
                      poll="10ms").replace("[History]\n", "[History]\nFlushInterval=500ms\n")
        self.env = {**self.knobs.env, "RUNTIME_DIRECTORY": str(self.directory)}
        self.gauged = Daemon(self.binaries.gauged, self.bus, self.directory / "daemon", text, self.env)
        self.callback(self._end_daemon)
        self.gauged.start()

    def _end_daemon(self):
        if self.gauged.process:
            self.gauged.kill()

    def restore(self):
        """Returns the complaints about any chip but the one that gauged cannot know."""
        result = subprocess.run([self.binaries.gauged, "--restore", "--config", self.gauged.config_path,
                                 "--state-dir", self.gauged.state_dir], env=os.environ | self.env,
                                stderr=subprocess.PIPE, text=True, timeout=TIMEOUT)
        assert result.returncode in (0, 1), result
        return [line for line in result.stderr.splitlines() if not line.startswith("stranger: ")]

    @property
    def batteries(self):
        """The places that gauged is to serve."""
        return [place for name, place in self.places.items() if name != "stranger"]
