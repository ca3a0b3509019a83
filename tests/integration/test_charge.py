"""gaugectl charge, with a MAX17332 on the simulator's rail. Factory targets are the datasheet's."""

import pytest

from harness.daemon import config, simulated
from harness.waiting import wait_until
from test_simulator_behaviour import get, run

FACTORY_AMPS = 1.28


@pytest.fixture
def charging(simulator, daemon):
    sim = simulator("max17332", capacity="3000mAh", rsense="10mOhm", charge="50%", current="0mA")
    run(sim, "rail on", "set cell-speed 0", "set source 4.3V", "advance 1s", "set speed 1")
    gauged = daemon(config(simulated(sim)))
    gauged.wait_for(Present=True)
    return gauged, sim


def wait_for_current(sim, amps):
    wait_until(lambda: get(sim, "current") == pytest.approx(amps, abs=0.005),
               lambda: f"{amps} A, not {get(sim, 'current')}")


def test_manual_current_is_only_lower_and_ends(charging, gaugectl):
    gauged, sim = charging
    shown = gaugectl.json("charge")
    assert (shown["zone"], shown["target_current_a"]) == ("room", FACTORY_AMPS)
    assert shown["manual_current_a"] is None
    assert gaugectl.json("status")["batteries"][0]["charger"]["state"] == "constant-current"
    gaugectl("charge", "--current", "2A", status=1)

    for end in (lambda: gaugectl("charge", "--auto"), gauged.restart):
        gauged.wait_for(Present=True)
        assert gaugectl.json("charge", "--current", "500mA")["manual_current_a"] == 0.5
        wait_for_current(sim, 0.5)
        end()
        wait_for_current(sim, FACTORY_AMPS)

    gauged.wait_for(Present=True)
    gaugectl("charge", "--current", "500mA", "--for", "2s")
    wait_for_current(sim, 0.5)
    wait_for_current(sim, FACTORY_AMPS)


def test_one_manual_limit_does_not_lift_the_other(charging, gaugectl):
    gaugectl("charge", "--voltage", "4.0V")

    shown = gaugectl.json("charge", "--current", "300mA")

    assert (shown["manual_voltage_v"], shown["manual_current_a"]) == (4.0, 0.3)


def test_manual_current_ends_with_the_zone_and_after_a_crash(charging, gaugectl):
    gauged, sim = charging
    gaugectl("charge", "--current", "500mA")
    wait_for_current(sim, 0.5)
    gauged.kill()
    gauged.start()
    wait_for_current(sim, FACTORY_AMPS)

    gauged.wait_for(Present=True)
    gaugectl("charge", "--current", "500mA")
    wait_for_current(sim, 0.5)
    run(sim, "set temperature 15")
    wait_for_current(sim, 1.12)
    wait_until(lambda: gaugectl.json("charge")["manual_current_a"] is None, "the end to show")


def test_manual_targets_are_handed_back_when_the_cell_falls(charging, gaugectl):
    """Only then can the chip ask for its precharge current."""
    _, sim = charging
    gaugectl("charge", "--current", "500mA")
    wait_for_current(sim, 0.5)
    sim.log()
    run(sim, "set charge 5%")

    # Config.ManChg is bit 15.
    wait_until(lambda: any(line.startswith("36 w 0b") and int(line[-4:], 16) < 0x8000 for line in sim.log()))


def test_no_limit_on_a_locked_chip(simulator, daemon, gaugectl):
    sim = simulator("max17332")
    sim.poke(0x07F, 0x0002)
    sim.allow_violations = True  # LOCK2 refuses the alert settings too.
    daemon(config(simulated(sim))).wait_for(Present=True)

    gaugectl("charge", "--limit", "60%", status=1)
    assert not sim.peek(0x1C7) & 1 << 6  # nPackCfg.ParEn


def test_limit_holds_resumes_and_outlasts_a_restart(charging, gaugectl):
    gauged, sim = charging
    assert gaugectl.json("charge", "--limit", "60%")["limit_resume_percent"] == 55
    run(sim, "set charge 61%")
    wait_for_current(sim, 0)
    wait_until(lambda: "pending charge" in gaugectl("status").stdout, "pending charge")

    gauged.restart()
    gauged.wait_for(Present=True)
    wait_for_current(sim, 0)
    run(sim, "set charge 54%")
    wait_for_current(sim, FACTORY_AMPS)

    run(sim, "set charge 61%")
    wait_for_current(sim, 0)
    assert gaugectl.json("charge", "--full-once")["full_once"]
    wait_for_current(sim, FACTORY_AMPS)
    assert not gaugectl.json("charge", "--limit", "off")["limit_enabled"]


@pytest.mark.parametrize("arguments, message", [
    ("--limit 120%", "--limit"), ("--resume 70", "needs a limit"), ("--for 1h", "needs --current"),
    ("--auto --full-once", "only one change"), ("--current 4V", "--current")])
def test_wrong_usage(gaugectl, arguments, message):
    assert message in gaugectl("charge", *arguments.split(), status=2).stderr
