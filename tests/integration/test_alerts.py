"""Each kind of alert, by interrupt and by polling, and the limits behind them."""

import json
import math

import pytest
from gi.repository import GLib

from harness.alerts import FAMILIES, Alerts, change
from harness.daemon import config, simulated

VALRT_TH, SALRT_TH, TTE, PROT_ALRT = 0x001, 0x003, 0x011, 0x0af

either_delivery = pytest.mark.parametrize("delivery", ["interrupt", "polling"])


@pytest.fixture
def watch(daemon, simulator, signals):
    """With a line there is no routine poll, so only the line can bring an alert."""
    def start(part, delivery="polling", **settings):
        chip = simulator(part, capacity="1000mAh", charge="50.5%", current="-100mA")
        if delivery == "interrupt":
            settings["AlertGpio"] = f"sim:{chip.socket}"
        gauged = daemon(config(simulated(chip, Chip=part, **settings),
                               poll="1h" if delivery == "interrupt" else "50ms"))
        alerts = Alerts(gauged, signals)
        alerts.wait_for("Delivery", delivery)
        gauged.wait_for(Trusted=True) if delivery == "interrupt" else gauged.next_poll()
        return chip, alerts

    return start


@either_delivery
@pytest.mark.parametrize("part", FAMILIES)
def test_thresholds(watch, part, delivery):
    chip, alerts = watch(part, delivery, AlertTemperatureLow="-5C", AlertTemperatureHigh="45C",
                         AlertCurrentLow="-600mA", AlertCurrentHigh="400mA", AlertChargeLow="30%",
                         AlertChargeHigh="70%")

    for name, quantity, beyond, normal in [
        ("temperature-high", "temperature", 50, 25), ("temperature-low", "temperature", -10, 25),
        ("current-low", "current", -0.8, -0.1), ("current-high", "current", 0.6, -0.1),
        ("charge-low", "charge", 25, 50), ("charge-high", "charge", 75, 50),
    ]:
        for phase, value in [("start", beyond), ("end", normal)]:
            change(chip, f"set {quantity} {value}{'A' if quantity == 'current' else ''}")
            assert alerts.expect(name, phase) == pytest.approx(value, rel=0.02)
            assert alerts["Active"] == ([name] if phase == "start" else [])

    alerts.check_records()


@either_delivery
@pytest.mark.parametrize("part", [*FAMILIES, "max17205"])
def test_voltage_is_that_of_one_cell(watch, part, delivery):
    chip, alerts = watch(part, delivery, AlertVoltageLow="3.5V", AlertVoltageHigh="4.1V")

    for name, phase, charge in [("voltage-low", "start", 1), ("voltage-low", "end", 50),
                                ("voltage-high", "start", 99), ("voltage-high", "end", 50)]:
        change(chip, f"set charge {charge}")
        cell_voltage = float(chip.command("get voltage")) / (2 if part == "max17205" else 1)
        assert alerts.expect(name, phase) == pytest.approx(cell_voltage, abs=0.005)

    alerts.check_records()


def test_hovering_at_a_limit_is_one_alert(watch):
    chip, alerts = watch("max17260", AlertTemperatureHigh="45C")
    change(chip, "set temperature 45.5")
    alerts.expect("temperature-high", "start")

    for temperature in (44.5, 45.5, 43.5, 46):
        change(chip, f"set temperature {temperature}")
        alerts.expect_nothing()

    change(chip, "set temperature 42.5")
    alerts.expect("temperature-high", "end")
    alerts.check_records()


@either_delivery
@pytest.mark.parametrize("part", FAMILIES)
def test_percent_step(watch, part, delivery):
    chip, alerts = watch(part, delivery, AlertPercentStep="yes")

    for charge in (49.5, 48.5, 49.5):
        change(chip, f"set charge {charge}")
        assert alerts.expect("percent-step", "once") == pytest.approx(charge, abs=0.1)

    alerts.check_records()


@either_delivery
@pytest.mark.parametrize("part", ["max17201", "max17260", "max20357"])
def test_removal_and_insertion(watch, part, delivery):
    chip, alerts = watch(part, delivery, GaugeLocation="board", DetectRemoval="yes")

    change(chip, "remove")
    alerts.expect("removed", "once")
    assert not alerts.gauged.properties()["Present"]
    change(chip, "insert")
    alerts.expect("inserted", "once")
    alerts.check_records()


def test_alert_ends_with_its_battery(watch):
    chip, alerts = watch("max17301", AlertChargeLow="60%")
    alerts.expect("charge-low", "start")

    chip.command("unplug")
    alerts.expect("removed", "once")
    alerts.expect("charge-low", "end")
    assert alerts["Active"] == []
    chip.command("plug")
    alerts.expect("inserted", "once")
    alerts.expect("charge-low", "start")
    alerts.check_records()


@either_delivery
def test_comparators(watch, delivery):
    chip, alerts = watch("max17201", delivery, AlertOvercurrent="2A")
    chip.command("pulse -1.5A 20ms")
    chip.command("pulse -3A 20ms")
    alerts.expect("overcurrent", "start")
    alerts.expect("overcurrent", "end")

    change(chip, "set current -3A")
    alerts.expect("overcurrent", "start")
    assert alerts["Delivery"] == delivery
    alerts.set_limits({"overcurrent": math.nan, "short-circuit": 5})
    alerts.expect("overcurrent", "end")

    chip.command("pulse -6A 2ms")
    alerts.expect("short-circuit", "start")
    alerts.expect("short-circuit", "end")
    alerts.check_records()


@pytest.mark.parametrize("part, delivery", [("max17332", "interrupt"), ("max17332", "polling"),
                                            ("max17301", "polling")])
def test_protector_fault(watch, part, delivery):
    chip, alerts = watch(part, delivery)
    change(chip, "advance 2s", "fault OVP on")  # By now AllowChgB is set, and the simulator guards it.
    alerts.expect("protection", "start", "OVP")
    assert alerts["Active"] == ["protection:OVP"]

    change(chip, "fault OVP off")
    alerts.expect("protection", "end", "OVP")
    alerts.check_records()


def test_fault_between_polls_is_latched(watch):
    chip, alerts = watch("max17332")
    chip.poke(PROT_ALRT, 1 << 2)
    alerts.expect("protection", "start", "ODCP")
    alerts.expect("protection", "end", "ODCP")
    alerts.check_records()


@either_delivery
def test_charger_limit(watch, delivery):
    chip, alerts = watch("max17332", delivery)
    change(chip, "set current 300mA", "limit CT on")
    alerts.expect("charger", "start", "CT")

    change(chip)
    assert chip.command("get alrt") == "1"
    change(chip, "limit CT off")
    alerts.expect("charger", "end", "CT")
    alerts.check_records()


def test_read_only_battery_has_alerts_and_no_writes(daemon, simulator, signals):
    chip = simulator("max17301")
    gauged = daemon(config(simulated(chip, ReadOnly="yes", AlertGpio=f"sim:{chip.socket}",
                                     AlertTemperatureHigh="45C")))
    alerts = Alerts(gauged, signals)

    change(chip, "set temperature 50")
    alerts.expect("temperature-high", "start")
    assert alerts["Delivery"] == "polling" and "read-only" in alerts["DeliveryProblem"]
    assert chip.command("get writes") == "0"


def test_limits_outlast_a_restart_and_a_reload(watch, gaugectl):
    _, alerts = watch("max17260", AlertVoltageLow="3V", AlertChargeLow="10%", AlertChargeHigh="90%")
    gaugectl("alert", "--voltage-low", "3.2V", "--current-low", "-2A", "--charge-low", "off")
    gaugectl("alert", "--percent-step", "on")
    wanted = {"voltage-low": 3.2, "current-low": -2, "charge-high": 90, "percent-step": 1}
    assert gaugectl.json("alert")["limits"] == wanted

    alerts.gauged.kill()
    alerts.gauged.start()
    alerts.wait_for("Limits", wanted)
    alerts.gauged.reload()
    assert alerts["Limits"] == wanted

    gaugectl("alert", "--reset")
    alerts.gauged.restart()
    alerts.gauged.next_poll()
    assert alerts["Limits"] == {"voltage-low": 3, "charge-low": 10, "charge-high": 90}


def test_gaugectl_shows_and_watches(watch, gaugectl, tmp_path, wait_until):
    chip, alerts = watch("max17260")
    gaugectl("alert", "--temperature-high", "45C")

    with gaugectl.following(tmp_path / "output", "alert", "--watch", "--json") as lines:
        # Nothing tells when it has begun to listen.
        def provoke():
            for phase, temperature in [("end", 25), ("start", 50)][not alerts["Active"]:]:
                change(chip, f"set temperature {temperature}")
                alerts.expect("temperature-high", phase)
            return [line for line in map(json.loads, lines()) if line["phase"] == "start"]

        line = wait_until(provoke)[0]

    assert (line["name"], line["alert"], line["value"]) == ("main", "temperature-high", 50)
    assert gaugectl.json("alert")["active"] == ["temperature-high"]
    assert "temperature-high" in gaugectl("status").stdout


def test_bad_limits_change_nothing(watch):
    _, alerts = watch("max17260", SenseResistor="10mOhm", AlertVoltageHigh="4.2V")

    for limits, explanation in [({"volts": 3}, "voltage-low"), ({"voltage-low": 3200}, "out of range"),
                                ({"charge-high": math.inf}, "out of range"),
                                ({"voltage-low": 4.3}, "below voltage-high"),
                                ({"current-low": -6}, "sense resistor"), ({"overcurrent": 2}, "comparator")]:
        with pytest.raises(GLib.Error, match=explanation):
            alerts.set_limits({"charge-low": 10, **limits})
        assert alerts["Limits"] == {"voltage-high": 4.2}


@pytest.mark.parametrize("part", FAMILIES)
def test_limits_at_the_ends_of_their_fields_do_not_wrap(watch, part):
    chip, alerts = watch(part, AlertChargeLow="0%", AlertChargeHigh="100%", AlertVoltageHigh="5.1V")
    assert (chip.peek(VALRT_TH), chip.peek(SALRT_TH)) == (0xff00, 0x6400)

    for charge in (0, 100):
        change(chip, f"set charge {charge}")
        alerts.expect_nothing()


def test_time_to_empty_only_while_discharging(watch):
    chip, alerts = watch("max17260")
    assert alerts.gauged.properties()["TimeToEmptySeconds"] == pytest.approx(5.05 * 3600, rel=0.01)

    chip.poke(TTE, 0xffff)
    assert math.isnan(alerts.gauged.next_poll()["TimeToEmptySeconds"])

    change(chip, "set current 300mA", "advance 1min")
    chip.poke(TTE, 0x1000)
    assert math.isnan(alerts.gauged.next_poll()["TimeToEmptySeconds"])


def test_state_comes_from_the_average_current(watch):
    chip, alerts = watch("max17260", IdleCurrent="20mA")

    change(chip, "set current 100mA")
    assert alerts.gauged.next_poll()["State"] == "discharging"

    for current, state in [("100mA", "charging"), ("10mA", "idle"), ("-10mA", "idle"),
                           ("-30mA", "discharging")]:
        change(chip, f"set current {current}", "advance 1min")
        assert alerts.gauged.next_poll()["State"] == state
