"""Mistakes of other host software for these gauges. docs/field-faults.md lists them all."""

import contextlib
import itertools
import math
import time

import pytest
from gi.repository import GLib

from harness.daemon import BATTERY, battery_path, config, section, simulated
from harness.learning import (CONFIG, CONFIG2, CYCLES, EZ, MODEL_TABLE, POR, STATUS, call_learned,
                              learned_words, saved_sets, wait_until_set_up)

REP_SOC, AGE, TEMP, CURRENT, DEV_NAME = 0x06, 0x07, 0x08, 0x0a, 0x21
SHDN_AND_COMMSH = 0x00c0


@pytest.mark.parametrize("milliohms", [2.5, 5, 10])
def test_max1720x_scales_by_its_resistor(daemon, simulator, milliohms):
    chip = simulator("max17201", rsense=f"{milliohms}mOhm", capacity="3000mAh", charge="50%", current="-4A")
    properties = daemon(config(simulated(chip))).wait_for(Present=True)

    assert properties["ChargeDesignMilliampHours"] == 3000
    assert properties["ChargeMilliampHours"] == pytest.approx(1500, abs=2)
    assert properties["CurrentAmps"] == pytest.approx(-4, abs=0.001)


def test_signed_words_at_their_ends(daemon, simulator):
    chip = simulator("max17205")
    gauged = daemon(config(simulated(chip)))

    for word, steps in [(0x7fff, 32767), (0x8000, -32768), (0xffff, -1)]:
        chip.poke(CURRENT, word)
        chip.poke(TEMP, word)
        properties = gauged.next_poll()
        assert properties["CurrentAmps"] == pytest.approx(steps * 156.25e-6)
        assert properties["TemperatureCelsius"] == pytest.approx(steps / 256)


def test_reset_at_any_transfer_of_a_save_spoils_no_set(daemon, simulator):
    chip = simulator("max17260", unconfigured=True, capacity="3350mAh", current="-50mA")
    gauged = daemon(config(simulated(chip, **EZ)))
    wait_until_set_up(gauged, chip)
    chip.command("cycle 30")
    words = learned_words(chip)
    gauged.next_poll()
    call_learned(gauged, "Save")

    for transfer in itertools.count(1):
        # With no polls in between, the transfers are those of the save.
        gauged.reload(config(simulated(chip, **EZ), poll="1h"))
        call_learned(gauged, "Save")
        chip.command(f"inject {transfer} reset")
        with contextlib.suppress(GLib.Error):
            call_learned(gauged, "Save")
        if chip.command("get injections") != "0":
            break

        gauged.reload(config(simulated(chip, **EZ)))
        wait_until_set_up(gauged, chip)
        assert learned_words(chip) == saved_sets(gauged)[0]["words"] == words, transfer

    chip.command("inject off")
    assert transfer > len(words)


@pytest.mark.parametrize("part, cycles", [("max17260", 4), ("max17201", 64), ("max17301", 100),
                                          ("max17332", 100)])
def test_each_family_has_its_own_step_of_cycles(daemon, simulator, part, cycles):
    chip = simulator(part)
    chip.poke(CYCLES, 400)

    assert daemon(config(simulated(chip))).wait_for(Present=True)["Cycles"] == cycles


def test_fstat_is_not_believed_just_after_a_reset(daemon, fake_i2c, wait_until):
    """This FStat says "ready" from the start, as junk may. A slow machine only makes the pause longer."""
    i2c = fake_i2c({**dict.fromkeys(range(0x100), 0), DEV_NAME: 0x4031, STATUS: POR, CONFIG2: 0x3658})
    first_seen = {}
    i2c.adapter.before_transfer = lambda transfer: first_seen.setdefault(transfer.register, time.monotonic())
    daemon(config(section("Battery main", Bus="/dev/i2c-1", **EZ), poll="1h"), i2c.env)

    wait_until(lambda: MODEL_TABLE in first_seen)
    assert first_seen[MODEL_TABLE] - first_seen[DEV_NAME] >= 0.2


def test_gauge_that_never_gets_ready_is_reported_and_tried_again(daemon, simulator, wait_until):
    chip = simulator("max17260", unconfigured=True)
    chip.command("inject 1 reset 100000")
    gauged = daemon(config(simulated(chip, **EZ)))

    wait_until(lambda: "FStat.DNR" in gauged.properties()["Problem"])
    assert chip.command("get writes") == "0" and not gauged.properties()["Trusted"]

    chip.command("inject off")
    assert wait_until_set_up(gauged, chip)["ChargeDesignMilliampHours"] == 3350


@pytest.mark.parametrize("settings", [{}, EZ], ids=["no-model", "model"])
def test_shutdown_bits_are_warned_of_and_not_set(daemon, simulator, wait_until, settings):
    chip = simulator("max17260")
    chip.poke(CONFIG, chip.peek(CONFIG) | 0x0040)
    gauged = daemon(config(simulated(chip, **settings)))
    wait_until_set_up(gauged, chip)

    assert len(gauged.log_lines("COMMSH")) == 1
    assert chip.peek(CONFIG) & SHDN_AND_COMMSH == (0 if settings else 0x0040)


@pytest.mark.parametrize("fault", ["nak", "timeout"])
def test_bus_errors_are_never_published_as_values(daemon, simulator, signals, wait_until, fault):
    chip = simulator("max17301", charge="60%")
    gauged = daemon(config(simulated(chip), poll="20ms"))
    before = wait_until_set_up(gauged, chip)
    earlier = len(signals.changes(battery_path("main"), BATTERY))

    for count in range(1, 6):
        chip.command(f"inject 2 {fault} {count}")
        wait_until(lambda: chip.command("get injections") == "0")
        gauged.next_poll()
        gauged.wait_for(Present=True, Stale=False)

    changes = signals.changes(battery_path("main"), BATTERY)[earlier:]
    assert any(change.get("Stale") for change in changes)
    percentages = [change["Percentage"] for change in changes if "Percentage" in change]
    assert all(math.isnan(value) or value == before["Percentage"] for value in percentages)


def test_percentage_is_clamped_and_health_is_not(daemon, simulator):
    chip = simulator("max17205")
    chip.poke(REP_SOC, 0x640a)
    chip.poke(AGE, 0x7400)
    chip.poke(0x35, chip.peek(0x18) * 116 // 100)
    properties = daemon(config(simulated(chip))).wait_for(Present=True, Problem="")

    assert (properties["Percentage"], properties["HealthPercent"]) == (100, 116)
