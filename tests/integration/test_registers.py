"""gaugectl registers and inspect."""

import re

import pytest

from harness.daemon import config, simulated

PARTS = ["max17260", "max17201", "max17301", "max17332"]
# MaxMinVolt and MaxMinTemp.
RECORDS = {"max17260": (0x1B, 0x1A), "max17201": (0x1B, 0x1A),
           "max17301": (0x08, 0x09), "max17332": (0x08, 0x09)}


@pytest.fixture
def start(daemon, simulator):
    def start_both(part, **settings):
        chip = simulator(part, current="-500mA")
        chip.command("advance 10s")
        gauged = daemon(config(simulated(chip, **settings)))
        gauged.wait_for(Present=True)
        return gauged, chip

    return start_both


@pytest.mark.parametrize("part", PARTS)
def test_reading_writes_nothing_and_a_dump_reads_back(start, gaugectl, run_dir, part):
    gauged, chip = start(part, ReadOnly="yes")
    chip.poke(0x001, 210 << 8 | 150)
    chip.poke(0x006, 0x3280)

    limits, charge = gaugectl.json("registers", "valrtth", "0x06")["registers"]
    assert limits["fields"]["Max"] == {"raw": 210, "value": 4.2, "unit": "V"}
    assert (charge["name"], charge["word"], charge["value"], charge["unit"]) == ("RepSOC", 0x3280, 50.5, "%")
    assert re.search(r"^001h +VAlrtTh +0xd296 +Max=4.2V Min=3V$", gaugectl("registers").stdout, re.M)

    registers = gaugectl.json("registers")["registers"]
    assert len({register["name"] for register in registers}) == len(registers) > 80
    assert all(register["word"] == chip.peek(register["address"]) for register in registers)
    assert "secret" in gaugectl("registers", "Command", status=1).stderr

    dump = run_dir / "dump"
    dump.write_text(gaugectl("registers", "--format=i2cdump").stdout)
    gauged.next_poll()
    probed, [live] = gaugectl.json("probe", "--dump", dump), gaugectl.json("status")["batteries"]
    assert probed["percentage"] == 50.5
    for key in ("chip", "voltage_v", "current_a", "charge_full_mah"):
        assert probed[key] == live[key] is not None

    assert "read-only" in gaugectl("registers", "write", "AtRate", "0xff00", status=1).stderr
    assert not [transfer for transfer in chip.log() if " w " in transfer]


@pytest.mark.parametrize("part", PARTS)
def test_write_and_its_refusals(start, gaugectl, part):
    _, chip = start(part)
    [written] = gaugectl.json("registers", "write", "AtRate", "0xff00")["registers"]
    assert written["word"] == chip.peek(0x004) == 0xFF00

    shutdown = gaugectl.json("registers", "Config")["registers"][0]["word"] | 0x80
    for register, word, cause in (("0x060", 0xE904, "cannot be written"), ("0x024", 1, "reserved"),
                                  ("VCell", 1, "output"), ("Config", shutdown, "must stay")):
        assert cause in gaugectl("registers", "write", register, hex(word), status=1).stderr
    if part != "max17260":
        assert "nv try" in gaugectl("registers", "write", "nVEmpty", "0x0000", status=1).stderr


def test_wrong_usage(start, gaugectl):
    start("max17260")
    assert "did you mean RepSOC" in gaugectl("registers", "RepSOK", status=2).stderr
    for arguments in (["nVEmpty"], ["write", "AtRate"], ["write", "AtRate", "1000"],
                      ["write", "AtRate", "0x10000"], ["--format=csv"],
                      ["--format=i2cdump", "VCell"], ["--format=i2cdump", "--json"]):
        gaugectl("registers", *arguments, status=2)


@pytest.mark.parametrize("part", PARTS)
def test_inspect_shows_the_records(start, gaugectl, part):
    _, chip = start(part)
    # The maximum is the high byte; they count 20 mV and 1 degree. 00FFh is the empty record.
    chip.poke(RECORDS[part][0], 210 << 8 | 150)
    chip.poke(RECORDS[part][1], 45 << 8 | -5 & 0xFF)
    shown = gaugectl.json("inspect")
    assert (shown["voltage_max_v"], shown["voltage_min_v"]) == (4.2, 3.0)
    assert (shown["temperature_max_c"], shown["temperature_min_c"], shown["manufacturer"]) == (45, -5, None)

    chip.poke(RECORDS[part][0], 0x00FF)
    text = gaugectl("inspect").stdout
    assert "cell voltage" not in text and re.search(r"Highest temperature +45", text)


def test_inspect_shows_the_makers_text_as_text(start, gaugectl):
    _, chip = start("max17301")
    chip.poke(0x1B8, chip.peek(0x1B8) | 1)  # enSBS
    # The date is packed as the Smart Battery Data Specification has it.
    for address, word in {0x1CC: 0x4141, 0x1CD: 0x1B1B, 0x1CE: 0xFFFF, 0x1E6: 44 << 9 | 2 << 5 | 29}.items():
        chip.poke(address, word)

    assert gaugectl.json("inspect")["manufacture_date"] == "2024-02-29"
    assert re.search(r"Maker +AA\\x1b\\x1b", gaugectl("inspect").stdout)


@pytest.mark.parametrize("part, settings, has_age", [
    ("max17205", {}, True), ("max17261", {"Chip": "max17261", "SeriesCells": 2}, False)])
def test_inspect_leaves_out_what_the_records_do_not_mean(start, gaugectl, part, settings, has_age):
    """VCell is the lowest cell or the mean, and a MAX1726x's TimerH counts from its last reset."""
    _, chip = start(part, **settings)
    chip.poke(0x1B, 210 << 8 | 150)
    shown = gaugectl.json("inspect")
    assert (shown["voltage_max_v"], shown["voltage_min_v"]) == (None, 3.0)
    assert (shown["age_hours"] is not None) == has_age
