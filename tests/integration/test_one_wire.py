"""Chips on 1-Wire, against the same chips on I2C."""

import pytest

from harness.daemon import NAME, battery_path, config, section
from harness.one_wire import SLAVE, OneWire

BUS = f"w1:{SLAVE}"
NVEMPTY = 0x19E


@pytest.fixture
def one_wire(run_dir, cleanup):
    def attach(chip, **options):
        wire = OneWire(run_dir, chip, **options)
        cleanup.callback(wire.close)
        return wire

    return attach


def battery(report):
    return report["batteries"][0] if "batteries" in report else report


@pytest.mark.parametrize("i2c_part, part", [("max17201", "max17211"), ("max17205", "max17215"),
                                            ("max17301", "max17311"), ("max17332", "max17332")])
def test_reads_what_i2c_reads_despite_glitches(simulator, one_wire, gaugectl, i2c_part, part):
    chip = simulator(i2c_part)
    chip.command("set current -500mA")
    chip.command("advance 30s")
    wire = one_wire(chip, glitch_every=7)

    expected = battery(gaugectl.json("probe", "--bus", f"sim:{chip.socket}"))
    found = battery(gaugectl.json("probe", "--bus", BUS, env=wire.env))

    assert found["chip"] == part and wire.n_reads > 7
    for key in ("serial", "percentage", "voltage_v", "current_a", "temperature_c", "charge_full_mah"):
        assert found[key] == expected[key] is not None


def test_daemon_writes_over_it(simulator, one_wire, daemon):
    chip = simulator("max17201", speed=1)
    gauged = daemon(config(section("Battery main", Bus=BUS)), env=one_wire(chip).env)
    gauged.wait_for(Present=True, Chip="max17211", Trusted=True)

    gauged.call(battery_path("main"), f"{NAME}.Memory", "Try", "a{qq}", {NVEMPTY: 0xA061})

    assert chip.peek(NVEMPTY) == 0xA061


def test_missing_slave_is_explained(simulator, one_wire, gaugectl):
    wire = one_wire(simulator("max17201"))

    assert "w1-gpio" in gaugectl("probe", "--bus", "w1:26-0000000000ff", env=wire.env, status=1).stderr
