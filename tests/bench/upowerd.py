"""gauged against Debian's upowerd; docs/performance.md has the method. A missed target fails."""

import os
import random
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from conftest import binaries, cleanup, daemon, environment, run_dir, simulator, system_bus  # noqa: F401
from harness.daemon import HISTORY, NAME, ROOT, battery_path, config, section, simulated
from harness.dumps import Dump
from harness.system_bus import PROPERTIES
from harness.waiting import wait_until
from rivals import DEVICE, MODEL, UPOWERD, Floor, Gauged, Upowerd

pytestmark = pytest.mark.skipif(os.geteuid() != 0 or not os.path.exists(UPOWERD),
                                reason="it takes upowerd, and root for its namespaces")

FIGURES = []
IDLE_MINUTES = 5
# UP_HISTORY_SAVE_INTERVAL in UPower's up-history.c is ten minutes.
UPOWERD_SAVES_A_DAY = 144
# The serial number of the simulator's first MAX17260.
PACK = "serial:77776666555544443333000000000001"


@pytest.fixture(scope="module", autouse=True)
def figures(request):
    yield
    plugins = request.config.pluginmanager
    with plugins.get_plugin("capturemanager").global_and_fixture_disabled():
        print("", *FIGURES, sep="\n")


def compare(what, ours, theirs, unit, target, floor=None):
    ratio = ours / theirs
    bounds = f"target {target}" + (f", floor {floor / theirs:.2f}" if floor else "")
    FIGURES.append(f"{what:44} {ours:9.1f} {unit:3} against {theirs:9.1f}: {ratio:5.2f} x ({bounds})")
    return ratio <= target


def percentile(values, share):
    return sorted(values)[int(len(values) * share)]


@pytest.fixture
def tool(binaries):
    return lambda name: binaries.build_dir / "tests/bench" / name


@pytest.fixture
def stopwatch(tool):
    def run(*arguments, wrapped=lambda *command: list(map(str, command))):
        output = subprocess.check_output(wrapped(tool("stopwatch"), *arguments), text=True,
                                         stderr=subprocess.DEVNULL)
        return list(zip(*(map(float, line.split()) for line in output.splitlines())))

    return run


@pytest.fixture
def disk(binaries):
    """Unlike /tmp, the build directory is on one."""
    with tempfile.TemporaryDirectory(dir=binaries.build_dir) as name:
        yield Path(name)


@pytest.fixture
def ten_years(binaries, tool):
    path = binaries.build_dir / "ten-years.db"
    if not path.exists():
        subprocess.run([tool("bench-store"), "--keep", path], check=True)
    return path


@pytest.fixture
def upowerd(run_dir, cleanup, disk):
    (disk / "upower").mkdir()
    return Upowerd(run_dir / "upowerd", cleanup, disk / "upower")


@pytest.fixture
def floor(run_dir, cleanup, tool, disk, ten_years):
    return Floor(run_dir / "floor", cleanup, tool("bench-floor"), shutil.copy(ten_years, disk))


@pytest.fixture
def gauged(run_dir, cleanup, binaries, simulator, disk, ten_years):
    """With its chip set up, and ten years of history."""
    rival = Gauged(run_dir / "gauged", cleanup, binaries.gauged,
                   simulated(simulator("max17260"), "BAT0", **MODEL), disk / "gauged")
    rival.inherit(ten_years, PACK)
    rival.start()
    wait_until(lambda: rival.bus.call(NAME, battery_path("BAT0"), PROPERTIES, "GetAll", "s",
                                      f"{NAME}.Learned")[0]["Restorable"])
    time.sleep(1)
    rival.stop()
    return rival


def test_round_trips(gauged, upowerd, stopwatch):
    times = stopwatch("calls", 5000, DEVICE, gauged.start().bus.address, upowerd.start().bus.address)
    our_get, our_all, their_get, their_all = map(statistics.median, times)

    assert all([compare("Get", our_get, their_get, "us", 0.6),
                compare("GetAll", our_all, their_all, "us", 0.5)])


def test_start(gauged, upowerd, floor, stopwatch):
    times = {gauged: [], upowerd: [], floor: []}
    for rival in [*times] * 20:
        times[rival] += stopwatch("starts", 5, rival.bus.address, *rival.command, wrapped=rival.wrapped)[0]
    ours, theirs, least = (statistics.median(each) / 1000 for each in times.values())

    assert compare("Start to first answer", ours, theirs, "ms", 0.7, least)


def test_idle(upowerd, floor, run_dir, cleanup, binaries, disk):
    """A dump is a bus that makes nobody wait."""
    dump = section("Battery BAT0", Bus=f"dump:{Dump('max17260-discharging').path}", SenseResistor="10mOhm")
    waitless = Gauged(run_dir / "waitless", cleanup, binaries.gauged, dump, disk / "waitless")
    rivals = []
    for rival in (waitless, upowerd, floor):
        rivals.append(rival.start())
        time.sleep(7)  # So that they poll apart. GLib's start-up threads in upowerd end after 15 s.
    time.sleep(7)

    switches, cpu = [], []
    for minute in range(IDLE_MINUTES + 1):
        time.sleep(60 if minute else 0)
        switches.append([rival.switches() for rival in rivals])
        cpu.append([rival.cpu_us() for rival in rivals])

    def judge(what, totals, unit):
        ours, theirs, least = (statistics.median(b - a for a, b in zip(each, each[1:]))
                               for each in zip(*totals))
        return compare(what, ours, theirs, unit, 0.6, least)

    assert all([judge("Context switches a minute", switches, ""), judge("CPU time a minute", cpu, "us")])


def test_memory(gauged, upowerd):
    gauged.start()
    upowerd.start()
    time.sleep(20)
    theirs = upowerd.dirty_kb()
    met = compare("Private dirty memory, idle", gauged.dirty_kb(), theirs, "kB", 1.0)

    since, rows = -2**63, 0
    while since:
        samples, since = gauged.bus.call(NAME, battery_path("BAT0"), HISTORY, "GetSamples", "xxu", since,
                                         2**63 - 1, 0)
        rows += len(samples)
    time.sleep(3)

    assert rows > 100_000
    assert compare(f"The same after exporting {rows} rows", gauged.dirty_kb(), theirs, "kB", 1.0) and met


def test_wear(upowerd, tool, disk):
    """upowerd notes each change of a value, and rewrites all its files at each save, as at exit."""
    upowerd.start().stop()
    noise, now = random.Random(1), int(time.time())
    for path in (disk / "upower").iterdir():
        # The charge in steps of 1 %, as the kernel's drivers give it. Each time applies half of the time.
        step = 300 if "charge" in path.name else 30 if "rate" in path.name else 60
        path.write_text("".join(f"{when}\t{noise.uniform(1, 99):.3f}\tdischarging\n"
                                for when in range(now - 7 * 86400 + 600, now, step)))
    os.sync()

    theirs = upowerd.start().stop() * UPOWERD_SAVES_A_DAY / 1e6
    ours = float(subprocess.check_output([tool("bench-store"), "--wear", disk], text=True))
    assert compare("Written a day", ours, theirs, "MB", 0.1) and ours <= 5


@pytest.mark.parametrize("part, settings", [
    ("max17201", {}), ("max17205", {}), ("max17260", MODEL), ("max17301", {}), ("max17332", {}),
    ("max20357", {"Chip": "max20357", "DesignCapacity": "150mAh", "ChargeVoltage": "4.2V",
                  "ChargeCurrent": "50mA"})])
def test_transfers(daemon, simulator, part, settings):
    chip = simulator(part)
    running = daemon(config(simulated(chip, **settings), poll="20ms"))
    running.wait_for(Trusted=True)
    time.sleep(1)
    chip.log()
    time.sleep(1)
    log = [line.split() for line in chip.log()]

    starts = [i for i, entry in enumerate(log) if entry[:3] == ["36", "r", "00"]]
    polls = [log[first:last] for first, last in zip(starts, starts[1:])]
    transfers = statistics.median(map(len, polls))
    # A read has the address twice, and the register.
    size = statistics.median(sum(3 + len("".join(entry[3:])) // 2 for entry in poll) for poll in polls)

    FIGURES.append(f"A poll of the {part:30} {transfers:9.0f} transfers, {size:.0f} bytes (target 4)")
    assert transfers <= 4


def test_alert_latency(daemon, simulator, system_bus, stopwatch):
    chip = simulator("max17260", charge="52%")
    running = daemon(config(simulated(chip, AlertGpio=f"sim:{chip.socket}", AlertChargeLow="50%"),
                            poll="1h"))
    rounds = []
    for _ in range(125):  # A round has two falls, and gauged gives up on a line after a burst of twenty.
        wait_until(lambda: running.properties(interface=f"{NAME}.Alerts")["Delivery"] == "interrupt")
        time.sleep(0.1)
        rounds += zip(*stopwatch("alerts", 8, system_bus.address, chip.socket))
        running.restart()

    whole, net = [took for took, _, _ in rounds], [took - bus for took, bus, _ in rounds]
    FIGURES.append(f"ALRT to signal, bus time aside: median {statistics.median(net):.0f} us, "
                   f"99th percentile {percentile(net, 0.99):.0f} us (target 2000); "
                   f"with it, {percentile(whole, 0.99):.0f} us")
    assert percentile(net, 0.99) < 2000


def test_many_batteries(run_dir, cleanup, binaries, disk, stopwatch):
    costs = {}
    for count in (1, 8, 64):
        dumps = [run_dir / f"{count}-{number}.dump" for number in range(count)]
        for path in dumps:
            path.write_text(Dump("max17260-discharging").path.read_text())
        rival = Gauged(run_dir / f"with{count}", cleanup, binaries.gauged,
                       "".join(section(f"Battery {path.stem}", Bus=f"dump:{path}") for path in dumps),
                       disk / f"state{count}", poll="250ms")
        began = time.monotonic()
        rival.start()
        start_ms = (time.monotonic() - began) * 1000

        time.sleep(2)
        before = rival.cpu_us()
        time.sleep(5)
        cpu = (rival.cpu_us() - before) / 20
        dirty = rival.dirty_kb()
        assert len(rival.bus.call(NAME, ROOT, "org.freedesktop.DBus.ObjectManager",
                                  "GetManagedObjects")[0]) == count
        rival.stop()

        costs[count] = (start_ms, cpu, dirty)
        FIGURES.append(f"{count:2} batteries: start {start_ms:.0f} ms, {cpu:.0f} us a round, {dirty} kB")

    assert all(many <= 8 * few for count in (1, 8) for few, many in zip(costs[count], costs[8 * count]))
