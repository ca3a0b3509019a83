"""The configuration file: as people save it, as they get it wrong, and reloaded."""

import re
import subprocess

import pytest

from harness.daemon import battery_path, config, section, simulated
from harness.dumps import Dump, close_to
from harness.saved_files import ENCODINGS
from harness.waiting import TIMEOUT

SAVED_CONFIGS = {
    **ENCODINGS,
    "swapped-case": lambda text: re.sub(r"(?m)^\[?\w+|=max\d+|mOhm$", lambda m: m[0].swapcase(),
                                        text).encode(),
    "spaced-values": lambda text: text.replace("=", " = ").replace("mOhm", " mΩ").encode(),
    "comments": lambda text: f"; a\n{text}".replace("]\n", "] # why\n").replace("m\n", "m ; R7\n").encode(),
    "decimal-comma": lambda text: text.replace("2.5mOhm", "0,0025 ohm").encode(),
}


@pytest.fixture
def check_config(binaries, tmp_path):
    def check(text):
        path = tmp_path / "gauged.conf"
        if text is not None:
            path.write_text(text)
        result = subprocess.run([binaries.gauged, "--config", path, "--check-config"], capture_output=True,
                                text=True, timeout=TIMEOUT)
        return result.returncode, result.stderr.replace(str(path), "FILE")

    return check


@pytest.mark.parametrize("form", SAVED_CONFIGS)
def test_files_as_people_save_them(daemon, form):
    dump = Dump("max20357-charging")  # Its DevName says nothing, so Chip= has to be understood.
    text = config(section("Battery main", Bus=f"dump:{dump.path}", Chip="max17260", SenseResistor="2.5mOhm",
                          ReadOnly="yes"))
    gauged = daemon(SAVED_CONFIGS[form](text))

    gauged.wait_for(Present=True, Chip="max17260", SenseResistorMilliohms=2.5, ReadOnly=True)


def test_check_config_needs_neither_chip_nor_bus(check_config):
    assert check_config("[Battery main]\nBus=sim:absent\n")[0] == 0


@pytest.mark.parametrize("text, line, words", [
    ("[Battery a]\nBus=sim:a\nSenseResistr=10mOhm\n", 3, ["SenseResistr", "SenseResistor"]),
    ("\n[Batery a]\nBus=sim:a\n", 2, ["Batery", "Battery"]),
    ("[Daemon]\nPollInterval=1ms\n", 2, ["1ms", "10ms", "1h"]),
    ("[Daemon]\r\n\r\nPollInterval=5V\r\n", 3, ["5V", "duration"]),
    ("[Battery a]\nBus=sim:a\nSenseResistor=0\n", 3, ["range"]),
    ("[Battery a]\nBus=sim:a\nChip=max17048\n", 3, ["max17048", "max17"]),
    ("[Battery a]\nBus=sim:a\nAddress=0x6C\n", 3, ["0x36"]),
    ("[Battery a]\nBus=sim:a\nReadOnly=maybe\n", 3, ["maybe", "yes"]),
    ("[Battery a\ufffe]\nBus=sim:a\n", 1, ["name"]),  # sd-bus takes no noncharacter
    ("[Battery a]\nBus=spi0\n", 2, ["spi0", "i2c"]),
    ("# a\n[Battery a]\nChip=auto\n", 2, ["Bus"]),
    ("Bus=sim:a\n", 1, ["["]),
    ("[Battery a]\nBus sim:a\n", 2, ["="]),
    ("[Battery a]\nBus=sim:a\n[Battery a]\nBus=sim:b\n", 3, []),
    ("[Battery left]\nBus=sim:a\n[Battery right]\nBus=sim:a\nAddress=0x36\n", "[345]", ["left"]),
], ids=["key", "section", "range", "unit", "zero", "chip", "8-bit-address", "boolean", "name", "bus",
        "no-bus", "no-section", "no-equals", "same-name", "same-address"])
def test_errors_name_file_line_cause_and_remedy(check_config, text, line, words):
    status, message = check_config(text)

    assert status == 1
    assert re.search(f"FILE:{line}: ", message), message
    assert [word for word in words if word not in message] == [], message


@pytest.mark.parametrize("text, cause", [(None, "No such file"), ("# padding\n" * 110_000, "1 MiB")],
                         ids=["missing", "huge"])
def test_unusable_files(check_config, text, cause):
    status, message = check_config(text)
    assert status == 1 and "FILE: " in message and cause in message


def test_reload_adds_changes_and_removes(daemon, simulator, signals, wait_until):
    kept, changed, removed, added = (simulator("max17260", current="-1A", serial=n) for n in range(1, 5))
    gauged = daemon(config(simulated(kept, "kept"), simulated(changed, "changed", SenseResistor="10mOhm"),
                           simulated(removed, "removed")))
    assert gauged.wait_for("changed", Present=True)["CurrentAmps"] == close_to(-1.0)

    gauged.reload(config(simulated(kept, "kept"), simulated(changed, "changed", SenseResistor="5mOhm"),
                         simulated(added, "added")))

    assert [n for n in gauged.notifications if n in ("RELOADING=1", "READY=1")] == ["RELOADING=1", "READY=1"]
    gauged.wait_for("added", Present=True)
    assert gauged.wait_for("changed", SenseResistorMilliohms=5)["CurrentAmps"] == close_to(-2.0)
    assert set(gauged.objects()) == {battery_path(name) for name in ("kept", "changed", "added")}
    assert battery_path("added") in [s.arguments[0] for s in signals.named("InterfacesAdded")]
    assert battery_path("removed") in [s.arguments[0] for s in signals.named("InterfacesRemoved")]
    assert battery_path("kept") not in [s.arguments[0] for s in signals.named("InterfacesRemoved")]
    assert len(gauged.log_lines("kept: found ")) == 1


def test_reload_changes_the_poll_interval(daemon, simulator):
    battery = simulated(simulator("max17301"))
    gauged = daemon(config(battery, poll="1h"))

    gauged.reload(config(battery, poll="20ms"))
    assert gauged.next_poll()["Present"]


def test_bad_file_keeps_the_old_settings(daemon, simulator):
    chip = simulator("max17260")
    gauged = daemon(config(simulated(chip, SenseResistor="10mOhm")))

    gauged.reload(simulated(chip, SenseResistor="5mOhm", Adress="0x36"))

    assert gauged.log_lines(f"{gauged.config_path}:4: ")
    assert gauged.next_poll()["SenseResistorMilliohms"] == 10
