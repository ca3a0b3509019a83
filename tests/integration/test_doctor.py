"""gaugectl doctor: each trouble, and that it leaves chips alone."""

import os
from pathlib import Path

import pytest

from harness.daemon import config, section, simulated
from harness.dumps import Dump
from harness.fake_i2c import DEVICE
from harness.gaugectl import parse_json
from harness.rough_board import rough_board

DESIGN_CAP, DEV_NAME, N_DESIGN_CAP = 0x018, 0x021, 0x1B3
CELL = {"SenseResistor": "10mOhm", "DesignCapacity": "2500mAh"}


@pytest.fixture
def doctor(gaugectl, run_dir):
    """Takes a configuration or a daemon, and the ids of the findings that there must be."""
    def examine(subject, *ids, options=(), env=None):
        if isinstance(subject, str):
            path, state = run_dir / "gauged.conf", run_dir / "state"
            path.write_text(subject)
        else:
            path, state = subject.config_path, subject.state_dir

        result = parse_json(gaugectl("doctor", "--json", "--config", path, "--state-dir", state, *options,
                                     status=int(bool(ids)), env=env).stdout)
        assert sorted(finding["id"] for finding in result["findings"]) == sorted(ids), result
        assert all(finding["cause"] and finding["remedy"] for finding in result["findings"])
        return result

    return examine


def test_healthy_board_with_and_without_the_daemon(doctor, simulator, daemon):
    chip = simulator("max17260")
    text = config(simulated(chip, AlertGpio=f"sim:{chip.socket}", **CELL))
    assert doctor(text)["examined"] == ["main"]
    assert {line.split()[1] for line in chip.log()} == {"r"}

    gauged = daemon(text)
    gauged.wait_for(Trusted=True)
    result = doctor(gauged)
    assert result["daemon"] and result["examined"] == ["main"]


@pytest.mark.parametrize("part, live, stored",
                         [("max17201", 0x0BB8, 0), ("max17301", 0x1A90, 0), ("max17332", 0x0D48, 0x2A83)])
def test_factory_capacity(doctor, simulator, part, live, stored):
    chip = simulator(part)
    doctor(simulated(chip))
    chip.poke(DESIGN_CAP, live)
    chip.poke(N_DESIGN_CAP, stored)
    doctor(simulated(chip), "default-capacity")


def test_gauge_that_nobody_described(doctor, simulator, daemon):
    chip = simulator("max17260")
    chip.poke(DESIGN_CAP, 0x0BB8)
    text = config(simulated(chip))
    doctor(text, "default-capacity", "sense-resistor-assumed")
    gauged = daemon(text)
    gauged.wait_for(Present=True)
    doctor(gauged, "default-capacity", "sense-resistor-assumed")


def test_implausible_resistor_and_wrong_chip(doctor, simulator):
    chip = simulator("max17260")
    doctor(simulated(chip, SenseResistor="0.1mOhm", DesignCapacity="2500mAh"), "sense-resistor-implausible")
    chip.poke(DEV_NAME, 0x4999)
    doctor(simulated(chip), "unknown-chip")


@pytest.mark.parametrize("part, named", [("max17205", "max17201"), ("max17261", "max17260"),
                                         ("max17301", "max17303")])
def test_named_as_a_sibling(doctor, simulator, part, named):
    chip = simulator(part)
    text = simulated(chip, Chip=named, **(CELL if named == "max17260" else {}))
    assert part in doctor(text, "unknown-chip")["findings"][0]["cause"]


def test_file_that_the_daemon_has_not_read(doctor, simulator, daemon):
    text = config(simulated(simulator("max17260"), **CELL))
    gauged = daemon(text)
    gauged.wait_for(Trusted=True)

    for edited, *ids in [(text.replace("10mOhm", "5mOhm"), "config-differs"), (text + "Foo=1\n", "config"),
                         (text.replace("main", "other"), "config-differs", "config-differs")]:
        gauged.configure(edited)
        doctor(gauged, *ids)


def test_pack_config(doctor, fake_i2c):
    registers = Dump("max17205-2s-discharging").registers
    battery = section("Battery main", Bus=DEVICE, Chip="max17205")
    doctor(battery, "pack-config", env=fake_i2c({**registers, DEV_NAME: 0x4999}).env)


def test_adapter(doctor, fake_i2c):
    i2c = fake_i2c()
    battery = section("Battery main", Bus=DEVICE)
    doctor("", "no-answer", options=["--bus", "1"], env=i2c.env)
    assert {transfer.address for transfer in i2c.transfers} == {0x36, 0x76, 0x32, 0x72, 0x0D}
    assert not i2c.writes

    doctor(battery, "no-answer", env=i2c.env)
    i2c.bind_driver(0x36, "max17042")
    assert "max17042" in doctor(battery, "kernel-driver", env=i2c.env)["findings"][0]["cause"]

    missing = section("Battery main", Bus="/dev/i2c-999")
    doctor(missing, "no-adapter", env=i2c.env)
    driver = Path(i2c.env["UMOCKDEV_DIR"], "sys/class/i2c-dev")
    driver.rename(driver.with_name("gone"))
    doctor(missing, "i2c-dev", env=i2c.env)


def test_no_permission(doctor, simulator, gaugectl, binaries, run_dir):
    chip = simulator("max17260")
    os.chmod(chip.socket, 0)
    if os.geteuid() == 0:
        gaugectl._binary = wrapper = run_dir / "unprivileged"
        wrapper.write_text(f'#!/bin/sh\nexec setpriv --bounding-set=-all {binaries.gaugectl} "$@"\n')
        wrapper.chmod(0o755)
    doctor(simulated(chip), "permission")


def test_stuck_line(doctor, simulator):
    chip = simulator("max17260")
    chip.command("alrt stuck")
    doctor(simulated(chip, AlertGpio=f"sim:{chip.socket}", **CELL), "line-stuck")


def test_system(doctor, simulator, system_bus, run_dir):
    battery = simulated(simulator("max17260"), **CELL)
    doctor("", "no-battery", *([] if Path("/sys/class/i2c-dev").is_dir() else ["i2c-dev"]))
    doctor("[Battery main]\nBsu=1\n", "config")

    board = rough_board(run_dir)
    board.realtime_shift = -40 * 365 * 86400
    doctor(battery, "clock", env=board.env)

    (run_dir / "state/gauged.db").mkdir(parents=True)
    system_bus.call("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "RequestName", "su",
                    "org.freedesktop.UPower", 0)
    doctor(battery, "database", "upower")


def test_served_and_quiet_buses_are_left_alone(doctor, simulator, daemon, gaugectl):
    chip = simulator("max17260")
    gauged = daemon(config(simulated(chip, **CELL)))
    gaugectl("power", "shutdown", "main", f"--confirm={gauged.wait_for(Trusted=True)['Serial']}")
    gauged.wait_for(Present=False)
    chip.log()

    bus = ["--bus", f"sim:{chip.socket}"]
    doctor(gauged, "not-examined", options=bus)
    gauged.stop()
    assert doctor(gauged)["examined"] == doctor(gauged, options=bus)["examined"] == []
    assert chip.log() == []


def test_report(doctor, simulator, gaugectl, run_dir):
    chip = simulator("max17201")
    chip.poke(0x0C0, 0xBEEF)  # The SHA buffer.
    journal, report = run_dir / "journalctl", run_dir / "report"
    journal.write_text("#!/bin/sh\necho '08: a line of the log'\n")
    journal.chmod(0o755)
    doctor(simulated(chip) + "# hunter2\n", options=["--report", report], env={"PATH": str(run_dir)})

    text = report.read_text()
    assert all(part in text for part in (os.uname().release, "Bus=sim:", "nothing wrong", "of the log"))
    assert "hunter2" not in text and "\nc0:" + " XXXX" * 8 in text
    live = gaugectl.json("probe", "--bus", f"sim:{chip.socket}")
    assert gaugectl.json("probe", "--dump", report)["voltage_v"] == live["voltage_v"]
