"""Chips that are absent, vanish, answer garbage or hang the bus."""

import math
import signal

import pytest

from harness.daemon import BATTERY, battery_path, config, section, simulated

FAMILIES = ["max17205", "max17260", "max17301", "max17332", "max20357"]


def replay(signals, name, start):
    """The battery's properties after each signal."""
    states = [start]
    for change in signals.changes(battery_path(name), BATTERY):
        states.append({**states[-1], **change})
    return states[1:]


def wait_for_polls(gauged, name="other"):
    for _ in range(3):
        gauged.next_poll(name)


@pytest.fixture
def other(simulator):
    """The section of a healthy battery on another bus."""
    return simulated(simulator("max17260", serial=99), "other")


def test_absent_at_start(daemon, simulator, run_dir, other):
    gauged = daemon(config(section("Battery main", Bus=f"sim:{run_dir}/late"), other))
    wait_for_polls(gauged)

    assert "late" in gauged.wait_for(Present=False)["Problem"]
    assert len(gauged.log_lines("main: not present: ")) == 1

    simulator("max17301", socket=run_dir / "late")
    gauged.wait_for(Present=True, Stale=False, Problem="", Chip="max17301")
    assert len(gauged.log_lines("main: found ")) == 1


def test_vanishing_chip_is_stale_then_gone_then_back(daemon, simulator, signals, other):
    chip = simulator("max17205", current="-1A")
    gauged = daemon(config(simulated(chip), other))
    before = gauged.wait_for(Present=True)

    chip.command("unplug")
    gone = gauged.wait_for(Present=False)
    wait_for_polls(gauged)

    stale = [state for state in replay(signals, "main", before) if state["Stale"] and state["Present"]]
    assert stale and all(s["Percentage"] == before["Percentage"] and s["Problem"] for s in stale)
    assert math.isnan(gone["Percentage"]) and gone["State"] == "unknown" and gone["Problem"]
    assert len(gauged.log_lines("main: not present: ")) == 1
    assert not gauged.log_lines("other: not present")

    chip.command("plug")
    assert gauged.wait_for(Present=True, Stale=False, Problem="")["Percentage"] == before["Percentage"]


@pytest.mark.parametrize("part", FAMILIES)
def test_garbage_is_never_published(daemon, simulator, signals, gaugectl, part):
    chip = simulator(part, capacity="400mAh", charge="60%", current="-200mA")
    gauged = daemon(config(simulated(chip, Chip=part), poll="20ms"))
    before = gauged.wait_for(Present=True)

    for kind in ("ones", "zeros", "random"):
        chip.command(f"garble {kind}")
        gauged.wait_for(Present=False)
        chip.command("garble off")
        gauged.wait_for(Present=True, Stale=False)

    states = replay(signals, "main", before)
    for name in ("Percentage", "VoltageVolts", "CurrentAmps", "TemperatureCelsius",
                 "ChargeFullMilliampHours"):
        # Reading a serial number takes a moment of the chip's time.
        seen = [state[name] for state in states if not math.isnan(state[name])]
        assert seen == pytest.approx([before[name]] * len(seen), rel=0.005), name
    for sample in gaugectl.json("history", "--points=0")["samples"]:
        assert sample["percentage"] == pytest.approx(before["Percentage"], rel=0.005)
    assert len(gauged.log_lines("main: not present: ")) == 3


def test_hung_bus_holds_up_nothing_else(daemon, simulator, cleanup, other):
    chip = simulator("max17332")
    gauged = daemon(config(simulated(chip), other))
    gauged.wait_for(Present=True)

    cleanup.callback(chip.process.send_signal, signal.SIGCONT)
    chip.process.send_signal(signal.SIGSTOP)
    wait_for_polls(gauged)
    gauged.wait_for(Present=False)
    assert not gauged.log_lines("other: not present")

    gauged.restart()
    gauged.next_poll("other")
    assert not gauged.properties()["Present"]

    chip.process.send_signal(signal.SIGCONT)
    gauged.wait_for(Present=True, Stale=False)


def test_another_pack_in_the_same_place(daemon, simulator, gaugectl):
    first = simulator("max17301", serial=1, charge="80%")
    gauged = daemon(config(simulated(first)))
    old = gauged.next_poll()

    first.stop()
    simulator("max17205", socket=first.socket, serial=2, charge="30%")
    new = gauged.wait_for(Present=True, Chip="max17205")
    gauged.next_poll()

    assert new["Serial"] not in ("", old["Serial"])
    percentages = [sample["percentage"] for sample in gaugectl.json("history")["samples"]]
    assert percentages and percentages == pytest.approx([30] * len(percentages), abs=1)
