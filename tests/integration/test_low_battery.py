"""Warning levels and the critical action, with UPower=off and a mock logind."""

import time

import pytest

from harness import history
from harness.daemon import config, section, simulated
from harness.logind import Logind
from harness.supply import Plug, settle, supply
from harness.waiting import wait_until

REP_SOC, FULL_CAP_REP = 0x06, 0x10


@pytest.fixture
def logind(system_bus, run_dir, cleanup):
    return cleanup.enter_context(Logind(system_bus, run_dir))


@pytest.fixture
def start(daemon, logind):
    def run(*batteries, poll="50ms", **desktop):
        desktop = {"UPower": "off", "ActionDelay": "0", "ActionLevel": "4%", **desktop}
        return daemon(config(section("Desktop", **desktop), *batteries, poll=poll))

    return run


def assert_no_action(gauged, logind):
    """A level takes a second of samples, so watch polls that span twice that."""
    until = gauged.next_poll()["UpdateTimeUSec"] + 2 * history.USEC
    wait_until(lambda: gauged.properties()["UpdateTimeUSec"] > until, "polls")
    assert logind.actions == []
    assert supply(gauged.bus).properties()["WarningLevel"] != "action"


def stored_samples(gauged):
    return history.sql(history.database(gauged), "SELECT count(*) FROM samples")[0][0]


def test_levels_lead_to_power_off_after_a_flush(start, simulator, logind):
    chip = simulator("max17301", charge="15%")
    gauged = start(simulated(chip))
    supply(gauged.bus).wait_for(WarningLevel="low")
    settle(chip, charge="5%")
    supply(gauged.bus).wait_for(WarningLevel="critical")

    before, at_action = stored_samples(gauged), []
    logind.on_action = lambda: at_action.append(stored_samples(gauged))
    settle(chip, charge="3%")
    logind.wait_for_actions("PowerOff")
    assert at_action[0] > before
    assert not gauged.log_lines("Serving")


def test_first_of_two_packs_may_be_empty(start, simulator, logind):
    first, second = simulator("max17301", charge="1%"), simulator("max17301", charge="9%", serial=2)
    gauged = start(simulated(first), simulated(second, "second"))
    assert_no_action(gauged, logind)
    settle(second, charge="5%")
    logind.wait_for_actions("PowerOff")


def test_drop_that_the_voltage_does_not_bear_out(start, simulator, logind):
    chip = simulator("max17301", charge="60%")
    gauged = start(simulated(chip))
    gauged.next_poll()
    chip.poke(REP_SOC, 0x0100)
    gauged.wait_for(Percentage=1)
    assert_no_action(gauged, logind)
    assert supply(gauged.bus).properties()["Percentage"] == pytest.approx(60, abs=1)


def test_gauge_that_has_just_reset(start, simulator, logind):
    chip = simulator("max17260", charge="3%", unconfigured=True)
    chip.command("advance 2s")
    gauged = start(simulated(chip))
    assert gauged.next_poll()["Percentage"] < 4
    assert_no_action(gauged, logind)


def test_charge_flowing_in_and_a_weak_charger(start, simulator, logind, run_dir):
    chip = simulator("max17301", charge="2%", current="200mA")
    gauged = start(simulated(chip, ChargerOnline=Plug(run_dir, online=True).setting))
    assert_no_action(gauged, logind)
    settle(chip, current="-200mA")
    logind.wait_for_actions("PowerOff")


def test_fires_again_after_hibernation(start, simulator, logind):
    start(simulated(simulator("max17301", charge="3%")), CriticalAction="hibernate")
    logind.wait_for_actions("Hibernate")
    logind.sleep()
    logind.resume()
    logind.wait_for_actions("Hibernate", "Hibernate")
    logind.sleep()
    logind.resume()
    logind.wait_for_actions("Hibernate", "Hibernate", "PowerOff")


def test_outlier_is_not_latched_as_the_full_capacity(start, simulator):
    chip = simulator("max17301")
    gauged = start(simulated(chip))
    word = chip.peek(FULL_CAP_REP)
    for factor in (3, 1):
        chip.poke(FULL_CAP_REP, factor * word)
        supply(gauged.bus).wait_for(EnergyFullWattHours=pytest.approx(factor * 3 * 3.7, rel=0.01))


def test_plugged_in_without_current_is_not_charging(start, simulator, logind, run_dir):
    chip = simulator("max17301", charge="3%", current="0mA")
    gauged = start(simulated(chip, ChargerOnline=Plug(run_dir, online=True).setting))
    supply(gauged.bus).wait_for(State="idle", Charger="online")
    assert_no_action(gauged, logind)


def test_flushes_before_sleep_and_reads_at_once_after(start, simulator, logind):
    chip = simulator("max17301", charge="80%")
    gauged = start(simulated(chip), poll="60s")
    logind.sleep()
    assert stored_samples(gauged) > 0

    settle(chip, charge="40%")
    logind.resume()
    supply(gauged.bus).wait_for(Percentage=pytest.approx(40, abs=1))
    wait_until(logind.is_delayed, "a new inhibitor")


def test_plugging_in_cancels_the_grace_period(start, simulator, logind):
    chip = simulator("max17301", charge="3%")
    gauged = start(simulated(chip), ActionDelay="100s")
    due = supply(gauged.bus).wait_for(WarningLevel="action")["ActionTimeUSec"]
    assert due / history.USEC == pytest.approx(time.time() + 100, abs=30)
    settle(chip, current="1A")
    supply(gauged.bus).wait_for(WarningLevel="none", ActionTimeUSec=0)
    assert logind.actions == []


def test_voltage_floor(start, simulator, logind):
    gauged = start(simulated(simulator("max17301", charge="25%"), FloorVoltage="3.9V", NominalVoltage="4V"))
    logind.wait_for_actions("PowerOff")
    assert gauged.log_lines("by the voltage")


@pytest.mark.parametrize("impossible, refused, calls", [
    ({"HybridSleep"}, set(), ["Hibernate"]),
    ({"HybridSleep", "Hibernate"}, set(), ["PowerOff"]),
    (set(), {"HybridSleep", "Hibernate"}, ["HybridSleep", "Hibernate", "PowerOff"]),
])
def test_fallbacks(start, simulator, logind, impossible, refused, calls):
    logind.impossible, logind.refused = impossible, refused
    start(simulated(simulator("max17301", charge="3%")), CriticalAction="hybrid-sleep")
    logind.wait_for_actions(*calls)


def test_no_action_if_so_configured(start, simulator, logind):
    gauged = start(simulated(simulator("max17301", charge="3%")), CriticalAction="none")
    supply(gauged.bus).wait_for(WarningLevel="action", ActionTimeUSec=0)
    history.wait_for_polls(gauged, 10)
    assert logind.actions == []
