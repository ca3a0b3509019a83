"""The fixtures. What they hand out is in harness/ and simulator.py."""

import contextlib
import functools
import itertools
import tempfile
from pathlib import Path

import pytest

from harness import sanitizers, waiting
from harness.daemon import Daemon
from harness.dock import Dock
from harness.fake_i2c import FakeI2c
from harness.gaugectl import Gaugectl
from harness.paths import Binaries
from harness.signals import SignalRecorder
from harness.system_bus import SystemBus, address_in
from simulator import Simulator


@pytest.fixture(scope="session")
def binaries():
    return Binaries()


@pytest.fixture
def run_dir():
    """For sockets: pytest's own directories have paths too long for them. Other users may enter."""
    with tempfile.TemporaryDirectory(prefix="gauged-", dir="/tmp") as name:
        Path(name).chmod(0o755)
        yield Path(name)


@pytest.fixture(autouse=True)
def environment(run_dir, monkeypatch):
    """Keeps every process off the machine's own bus, and fails the test on any sanitizer report."""
    for name in ("NOTIFY_SOCKET", "JOURNAL_STREAM", "RUNTIME_DIRECTORY", "WATCHDOG_USEC", "WATCHDOG_PID",
                 "NO_COLOR", "LANGUAGE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address_in(run_dir))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    for name, value in sanitizers.environment(run_dir).items():
        monkeypatch.setenv(name, value)

    yield
    if reports := sanitizers.reports(run_dir):
        pytest.fail(reports, pytrace=False)


@pytest.fixture
def cleanup(environment):
    """What a test started is stopped in the opposite order, before the reports are collected."""
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def system_bus(run_dir, cleanup):
    bus = SystemBus(run_dir)
    cleanup.callback(bus.stop)
    return bus


@pytest.fixture
def signals(system_bus):
    return SignalRecorder(system_bus)


@pytest.fixture
def simulator(binaries, run_dir, cleanup):
    numbers = itertools.count()

    def start(chip, socket=None, **options):
        socket = socket or run_dir / f"sim{next(numbers)}"
        instance = Simulator(binaries.simulator, socket, chip, **{"speed": 0, **options})
        cleanup.callback(instance.stop)
        return instance

    return start


@pytest.fixture
def fake_i2c(run_dir, monkeypatch, cleanup):
    # Given a directory for its reports, ASan calls umockdev's mkdir() before either is ready, and crashes.
    monkeypatch.chdir(run_dir)

    def create(registers=None, smbus_only=False):
        i2c = FakeI2c(smbus_only)
        cleanup.callback(i2c.close)
        i2c.env |= sanitizers.environment()
        i2c.add_chip(registers or {})
        return i2c

    return create


@pytest.fixture
def daemon(binaries, system_bus, run_dir, cleanup):
    numbers = itertools.count()

    def start(config_text, env=None):
        instance = Daemon(binaries.gauged, system_bus, run_dir / f"daemon{next(numbers)}", config_text, env)
        cleanup.callback(instance.close)
        instance.start()
        return instance

    return start


@pytest.fixture
def dock(simulator, daemon):
    return functools.partial(Dock, simulator, daemon)


@pytest.fixture
def gaugectl(binaries):
    return Gaugectl(binaries.gaugectl)


@pytest.fixture
def wait_until():
    return waiting.wait_until
