"""gaugectl as people and scripts see it."""

import re
import time

import pytest

from harness.daemon import config, section, simulated
from harness.dumps import Dump, close_to
from harness.gaugectl import parse_json

BATTERY_KEYS = set("""
    name chip serial present state percentage voltage_v cell_voltages_v current_a average_current_a power_w
    temperature_c charge_mah charge_full_mah charge_design_mah cycles health_percent resistance_mohm
    time_to_empty_s time_to_full_s protector_flags faults stale read_only problem update_time
    sense_resistor_mohm""".split())
ESCAPE = "\x1b["


@pytest.fixture
def cold_and_absent(daemon, run_dir):
    gauged = daemon(config(section("Battery cold", Bus=f"dump:{Dump('max17301-cold').path}"),
                           section("Battery spare", Bus=f"sim:{run_dir}/absent")))
    gauged.wait_for("cold", Present=True)
    return gauged


def test_status_json(gaugectl, cold_and_absent):
    status = gaugectl.json("status")
    cold, spare = status["batteries"]
    expected = Dump("max17301-cold").expected

    assert status["groups"] == []
    assert cold.keys() == spare.keys() >= BATTERY_KEYS
    assert [cold[key] for key in ("name", "present", "stale", "state")] == [
        "cold", True, False, "discharging"]
    assert cold["power_w"] == close_to(expected["voltage_v"] * expected["current_a"])
    assert (cold["faults"], cold["time_to_full_s"]) == (["TooColdC"], None)
    assert cold["update_time"] == pytest.approx(time.time(), abs=600)
    assert (spare["present"], spare["state"], spare["percentage"], spare["voltage_v"]) == (
        False, "unknown", None, None)
    assert "absent" in spare["problem"]


def test_status_for_people(gaugectl, cold_and_absent):
    text = gaugectl().stdout

    for pattern in (r"cold", r"(?i)max17301", r"(?i)discharging", r"39(\.2\d*)? ?%", r"3\.51\d* ?V",
                    r"-12\.6\d* ?°C", r"90[56](\.5)?\b.*mAh", r"TooColdC", r"[█#=]{3}", r"(?i)not present"):
        assert re.search(pattern, text), f"{pattern} is not in:\n{text}"
    assert "nan" not in text.lower()


def test_colour_only_on_a_terminal(gaugectl, cold_and_absent):
    assert ESCAPE in gaugectl.on_terminal("status")
    assert ESCAPE not in gaugectl("status", env={"TERM": "xterm"}).stdout
    assert ESCAPE not in gaugectl.on_terminal("status", env={"NO_COLOR": "1"})
    assert ESCAPE not in gaugectl.on_terminal("status", "--json")


def test_choosing_a_battery(gaugectl, cold_and_absent):
    assert re.search(r"cold.*spare", gaugectl("history", status=2).stderr)
    assert re.search(r"warm.*cold", gaugectl("history", "warm", status=1).stderr, re.DOTALL)
    assert re.search(r"3\.51", gaugectl("history", "cold", "--format=table").stdout)
    assert gaugectl.json("history", "spare")["samples"] == []


def test_monitor_follows_changes_and_a_restart(gaugectl, daemon, simulator, wait_until, tmp_path):
    chip = simulator("max17260", temperature=20)
    gauged = daemon(config(simulated(chip)))

    with gaugectl.following(tmp_path / "output", "monitor", "--json") as lines:
        def shows(temperature):
            return any(battery["temperature_c"] == temperature
                       for line in lines() for battery in parse_json(line)["batteries"])

        wait_until(lambda: shows(20), "the first line")
        chip.command("set temperature 30")
        chip.command("advance 1s")
        wait_until(lambda: shows(30), "the change")

        gauged.restart()
        chip.command("set temperature 40")
        chip.command("advance 1s")
        wait_until(lambda: shows(40), "a change after the restart")


def test_without_the_daemon(gaugectl, system_bus):
    result = gaugectl("status", "--json", status=1)
    assert result.stdout == "" and re.search("gauged.* not running", result.stderr)


@pytest.mark.parametrize("arguments", ["stauts", "status --jsno", "probe", "probe --dump=a --bus=sim:b",
                                       "probe --dump=a --rsense=much", "history --since=soon"])
def test_wrong_usage(gaugectl, arguments):
    result = gaugectl(*arguments.split(), status=2)
    assert result.stdout == "" and result.stderr != ""
