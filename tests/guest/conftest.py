"""The fixtures that only the guest has. What they hand out is in devices.py."""

import itertools
from pathlib import Path

import pytest

from devices import I2C_BUSES, Gauge, GpioChip
from harness.paths import Binaries
from integration.conftest import *  # noqa: F401, F403


def pytest_configure():
    if "pid1=" not in Path("/proc/cmdline").read_text():
        raise pytest.UsageError("These tests write to I2C devices. Run them with: tools/test --guest")


@pytest.fixture(params=[1, 2], ids="libgpiod{}".format)
def libgpiod(request):
    return request.param


@pytest.fixture
def binaries(libgpiod, monkeypatch):
    monkeypatch.setenv("GAUGED_BUILD_DIR", f"/cache/build-libgpiod{libgpiod}")
    return Binaries()


@pytest.fixture
def gpio_chip(cleanup):
    numbers = itertools.count()

    def create(label, names):
        chip = GpioChip(f"chip{next(numbers)}", label, names)
        cleanup.callback(chip.remove)
        return chip

    return create


@pytest.fixture
def alrt(gpio_chip):
    """Neither on the first chip nor its first line, so that finding it takes a search."""
    gpio_chip("soc", ["LED"])
    return gpio_chip("expander", ["RESET", "", "ALRT"]).line(2)


@pytest.fixture
def gauge():
    return Gauge(I2C_BUSES[0])
