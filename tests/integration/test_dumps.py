"""Register dumps give their expected values, whichever way they are read."""

import subprocess

import pytest

from harness import dumps
from harness.daemon import BATTERY, NAME, battery_path, config, section
from harness.dumps import Dump, close_to
from harness.fake_i2c import DEVICE
from harness.gaugectl import parse_json
from harness.waiting import TIMEOUT

PROPERTY_OF_KEY = {
    "percentage": "Percentage",
    "voltage_v": "VoltageVolts",
    "cell_voltages_v": "CellVoltagesVolts",
    "current_a": "CurrentAmps",
    "average_current_a": "AverageCurrentAmps",
    "temperature_c": "TemperatureCelsius",
    "charge_mah": "ChargeMilliampHours",
    "charge_full_mah": "ChargeFullMilliampHours",
    "charge_design_mah": "ChargeDesignMilliampHours",
    "cycles": "Cycles",
    "health_percent": "HealthPercent",
    "time_to_empty_s": "TimeToEmptySeconds",
}
HISTORY_KEYS = {"percentage", "voltage_v", "current_a", "temperature_c", "charge_mah", "cell_voltages_v"}


@pytest.mark.parametrize("name", dumps.MADE_UP + dumps.REAL)
def test_probe_dump(gaugectl, name):
    dump = Dump(name)
    dump.check(gaugectl.json("probe", "--dump", dump.path, *dump.options))


@pytest.mark.parametrize("smbus_only", [False, True], ids=["i2c", "smbus-only"])
@pytest.mark.parametrize("name", dumps.MADE_UP + dumps.REAL)
def test_probe_bus(gaugectl, fake_i2c, name, smbus_only):
    dump = Dump(name)
    i2c = fake_i2c(dump.registers, smbus_only)

    dump.check(gaugectl.json("probe", "--bus", DEVICE, *dump.options, env=i2c.env))
    assert i2c.transfers and not i2c.writes


@pytest.mark.parametrize("name, rom_id", dumps.NONVOLATILE_ONLY.items())
def test_nonvolatile_pages_alone_give_what_they_hold(gaugectl, name, rom_id):
    dump = Dump(name)
    battery = gaugectl.json("probe", "--dump", dump.path, "--chip", dump.chip)

    dump.check(battery)
    assert battery["sense_resistor_mohm"] == dump.rsense_mohm
    assert battery["serial"] == rom_id
    assert battery["percentage"] is None


def busctl_property(bus, name):
    output = subprocess.check_output(["busctl", f"--address={bus.address}", "--json=short", "get-property",
                                      NAME, battery_path("main"), BATTERY, name], timeout=TIMEOUT)
    return parse_json(output)["data"]


@pytest.mark.parametrize("name", ["real-max17330-1", "max17205-2s-discharging"])
def test_from_i2c_dev_to_every_client(daemon, gaugectl, fake_i2c, system_bus, wait_until, name):
    dump = Dump(name)
    daemon(config(section("Battery main", Bus=DEVICE)), fake_i2c(dump.registers).env).wait_for(Present=True)

    assert {key: busctl_property(system_bus, PROPERTY_OF_KEY[key]) for key in dump.expected} == {
        key: close_to(value) for key, value in dump.expected.items()}

    [battery] = gaugectl.json("status")["batteries"]
    dump.check(battery)

    sample = wait_until(lambda: gaugectl.json("history")["samples"], "a sample")[-1]
    for key in HISTORY_KEYS & dump.expected.keys():
        assert sample[key] == close_to(dump.expected[key]), key


def test_daemon_on_dump_files(daemon, gaugectl):
    made_up = {name: Dump(name) for name in dumps.MADE_UP}
    gauged = daemon(config(*(section(f"Battery {name}", Bus=f"dump:{dump.path}", **dump.settings)
                             for name, dump in made_up.items())))
    for name in made_up:
        gauged.wait_for(name, Present=True)

    batteries = {battery["name"]: battery for battery in gaugectl.json("status")["batteries"]}
    assert batteries.keys() == made_up.keys()
    for name, dump in made_up.items():
        dump.check(batteries[name])
