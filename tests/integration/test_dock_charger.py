"""The MAX20357's charger, watchdog and resets. Bytes are from its datasheet's register tables."""

import math
import signal
import subprocess

import pytest

from harness.daemon import config, section
from harness.dock import CELL, CHARGER, LINK
from harness.logind import Logind
from harness.waiting import wait_until

CC1, CC2, CONTROL, VOLTAGE, WATCHDOG = 0x41, 0x42, 0x43, 0x44, 0x3C
ENABLE = 0x80
ICHGTERM = 0x1E


def events(gaugectl, *names):
    return [(event["name"], event["phase"]) for event in gaugectl.json("events")["events"]
            if event["name"] in names]


def test_a_day(dock, gaugectl):
    device = dock(chip={"charge": "0%", "speed": 0}, PrechargeVoltage="3.4V", MaintainTimer="15min",
                  sections=section("Desktop", CriticalAction="none"), PrechargeCurrent="20mA")
    chip = device.chip

    def pass_time(step):
        chip.command(f"advance {step}")
        device.gauged.next_poll()
        return device.gauged.properties("main", CHARGER)["State"]

    states = [pass_time("1s")]
    chip.command("case charge 70%")
    chip.command("dock")
    while states[-1] != "done" and len(states) < 200:
        states.append(pass_time("2s" if len(states) == 1 else "2min"))
    assert list(dict.fromkeys(states)) == ["off", "precharge", "constant-current", "constant-voltage",
                                           "maintain", "done"]
    battery, case = gaugectl.json("status")["batteries"]
    assert (battery["state"], battery["charger"]["state"]) == ("full", "done")
    assert battery["link"]["connected"] and battery["link"]["case_percentage"] == case["percentage"] == 70

    chip.command("undock")
    chip.command("set current -20mA")
    assert pass_time("5h") == "off"
    battery, case = gaugectl.json("status")["batteries"]
    assert battery["state"] == "discharging" and 25 < battery["percentage"] < 45
    assert battery["link"]["case_percentage"] is None and not case["present"]

    chip.command("moisture 10kOhm")
    pass_time("20s")
    device.wait_for(LINK, Wet=True)
    chip.command("moisture dry")
    pass_time("20s")
    device.wait_for(LINK, Wet=False)

    chip.command("dock")
    assert pass_time("1min") == "constant-current"
    settings = [device.byte(register) for register in range(0x41, 0x51)]
    device.gauged.process.send_signal(signal.SIGSTOP)
    chip.command("case reset soft")
    chip.command("advance 1s")
    assert not device.byte(CONTROL) & ENABLE
    chip.log()
    device.gauged.process.send_signal(signal.SIGCONT)

    wait_until(lambda: device.byte(CONTROL) & ENABLE)
    transfers = chip.log()
    before_enable = transfers[:transfers.index("15 w 43 e0")]
    assert len([line for line in before_enable if line.startswith("36 r 00")]) <= 2  # One was under way.
    assert [device.byte(register) for register in range(0x41, 0x51)] == settings
    assert pass_time("1s") == "constant-current"

    assert float(device.get("peak-voltage")) <= 4.2 and float(device.get("peak-current")) <= 0.1
    assert events(gaugectl, "docked", "undocked", "moisture")[:5] == [
        ("docked", "once"), ("undocked", "once"), ("moisture", "start"), ("moisture", "end"),
        ("docked", "once")]
    assert events(gaugectl, "charger-reset") == [("charger-reset", "once")]


def test_settings_are_rounded_toward_the_cell_and_enabled_last(dock):
    device = dock(ChargeCurrent="74mA", StepCurrent="400mA", StepVoltage="4.04V", ChargeVoltage="4.359V",
                  InputCurrentLimit="102mA", SafetyTimer="9h", PrechargeTimer="90min", ColdBelow="1C",
                  CoolBelow="10C", WarmAbove="44C", HotAbove="54C", WarmCurrent="95%",
                  WarmVoltageDrop="60mV", ThermistorResistance="100kOhm")
    writes = device.main_writes()

    assert [write for write in writes if write[0] == CONTROL and write[1] & ENABLE] == writes[-1:]
    assert {register: device.byte(register) for register in (0x32, *range(0x41, 0x50))} == {
        0x32: 0x9F, CC1: 0x4D, CC2: 0x3D, CONTROL: 0xE1, VOLTAGE: 0x9E, 0x45: 0x37, 0x46: 0x12, 0x47: 0x54,
        0x48: 0x94, 0x49: 0xFF, 0x4A: 0xCE, 0x4B: 0x2D, 0x4C: 0x24, 0x4D: 0x24, 0x4E: 0x1B, 0x4F: 0x0B}
    assert device.gauged.log_lines("StepCurrent= is more than the cell takes")
    assert device.chip.peek(ICHGTERM) == round(70 / 5 * 25.6)
    assert device.gauged.properties("main", CHARGER)["Settings"]["step_current_a"] == 0.15


def test_without_settings_the_charger_is_left_alone(dock, gaugectl):
    device = dock(ChargeCurrent="", docked=True)
    device.wait_for(CHARGER, State="idle")

    assert "ChargeCurrent=" in gaugectl("charge", "--limit", "80%", status=1).stderr
    assert not [write for write in device.main_writes() if write[0] in (0x30, 0x32, *range(0x40, 0x52))]
    assert device.gauged.log_lines("The charger is left as it is")


@pytest.mark.parametrize("settings, cause", [
    ({"ChargeVoltage": ""}, "ChargeVoltage="), ({"ChargeVoltage": "4.0V"}, "4.05V"),
    ({"Chemistry": "lifepo4"}, "4.05V"), ({"Chip": "max17260"}, "Chip=max20357"),
    ({"ChargeCurrent": "", "SafetyTimer": "5h"}, "ChargeCurrent="), ({"SafetyTimer": "off"}, "SafetyTimer"),
    ({"Thermistor": "none", "HotAbove": "45C"}, "Thermistor="), ({"WarmAbove": "45C"}, "must rise"),
    ({"RefuseRequests": "seal;reset"}, "reset"),
])
def test_unsafe_configuration_is_refused(binaries, tmp_path, settings, cause):
    path = tmp_path / "gauged.conf"
    path.write_text(config(section("Battery main", Bus=1, **{**CELL, "ChargeCurrent": "50mA", **settings})))
    result = subprocess.run([binaries.gauged, "--check-config", "--config", path], capture_output=True,
                            text=True)

    assert result.returncode != 0 and cause in result.stderr


def test_foreign_limits_stop_the_charger_first(dock):
    device = dock(docked=True)
    device.wait_for(CHARGER, State="constant-current")
    device.main_writes()
    device.chip.command("poke-main 44 b7")
    wait_until(lambda: device.byte(VOLTAGE) == 0x8F and device.byte(CONTROL) & ENABLE)

    assert device.main_writes() == [(CONTROL, 0x60), (VOLTAGE, 0x8F), (CONTROL, 0xE0)]


@pytest.mark.parametrize("fault", ["reset", "nak 4", "timeout", "corrupt"])
def test_charging_starts_only_with_all_limits(dock, fault):
    device = dock(docked=True, ChargeCurrent="20mA", poll="10ms", chip={"speed": 50})
    for transfer in range(1, 70, 3):
        wait_until(lambda: device.byte(CONTROL) & ENABLE and device.get("injections") == "0")
        device.chip.command("thermal-shutdown")
        device.chip.command(f"inject {transfer} {fault}")
    wait_until(lambda: device.byte(CONTROL) & ENABLE and device.get("injections") == "0")
    wait_until(lambda: device.byte(0x02) & 0x0F == 4, "constant current")
    device.chip.allow_violations = fault == "reset"  # The gauge's set-up is interrupted as well.

    assert float(device.get("peak-current")) <= 0.02 and device.byte(0x4F) == 0x03


def test_zones_limit_and_manual_targets(dock, gaugectl):
    device = dock(docked=True, chip={"speed": 10})
    device.chip.command("set temperature 35C")
    device.wait_for(CHARGER, Zone="warm", TargetCurrentAmps=0.05, TargetVoltageVolts=4.1,
                    Restraints=["zone"])
    device.chip.command("set temperature 50C")
    device.wait_for(CHARGER, Zone="too-hot", State="suspended")
    device.chip.command("set temperature 25C")

    assert "30mA to 100mA" in gaugectl("charge", "--current", "101mA", status=1).stderr
    assert gaugectl.json("charge", "--current", "33.9mA")["settings"]["current_a"] == 0.033
    assert device.byte(0x46) & 3 == 3  # 600 minutes, since 150 mAh now take 273.
    gaugectl("charge", "--limit", "30%")
    device.wait_for(CHARGER, State="idle", PendingCharge=True)

    device.gauged.stop()
    assert (device.byte(CC2), device.byte(CONTROL)) == (0x43, 0xE0)


def test_a_timer_fault_lasts_until_it_is_cleared(dock, gaugectl):
    device = dock(docked=True)
    device.wait_for(CHARGER, State="constant-current")
    assert "no fault" in gaugectl("charge", "--clear-fault", status=1).stderr
    device.chip.command("charger-fault safety")
    device.wait_for(CHARGER, State="fault", Fault="safety-timer")

    device.gauged.restart()
    device.gauged.next_poll()
    assert gaugectl.json("status")["batteries"][0]["charger"]["fault"] == "safety-timer"
    gaugectl("charge", "--clear-fault")
    device.wait_for(CHARGER, State="constant-current", Fault="")
    assert events(gaugectl, "charger").count(("charger", "end")) == 1


def test_presence(dock, gaugectl):
    device = dock(docked=True, chip={"speed": 20})
    assert gaugectl.json("charge", "--test-presence") == {"present": True}
    device.chip.command("remove")
    assert gaugectl.json("charge", "--test-presence") == {"present": False}
    assert device.byte(0x51) & 0x60 == 0 and device.byte(CONTROL) & ENABLE

    device.chip.command("insert")
    device.chip.command("undock")
    device.wait_for(LINK, State="undocked")
    assert "dock" in gaugectl("charge", "--test-presence", status=1).stderr


def test_watchdog(dock, system_bus, cleanup, binaries, run_dir):
    logind = cleanup.enter_context(Logind(system_bus, run_dir))
    device = dock(Watchdog="soft", WatchdogTimeout="4s", chip={"speed": 0})
    device.wait_for(LINK, Watchdog="soft")
    assert device.byte(WATCHDOG) == 0x08
    feeds = int(device.get("watchdog-feeds"))
    wait_until(lambda: int(device.get("watchdog-feeds")) > feeds)

    # Polls go on many times a second, and must not be what feeds it.
    device.chip.log()
    device.gauged.next_poll()
    reads = [line.split() for line in device.chip.log() if line.startswith("15 r")]
    spans = [range(int(read[2], 16), int(read[2], 16) + len(read[3:])) for read in reads]
    assert spans and all(len(span) == 1 for span in spans if 0x0D in span)

    logind.sleep()
    assert device.byte(WATCHDOG) & 0x0C == 0
    device.wait_for(LINK, Watchdog="off")
    logind.resume()
    device.wait_for(LINK, Watchdog="soft")
    device.gauged.stop()
    assert device.byte(WATCHDOG) & 0x0C == 0

    device.gauged.start()
    device.wait_for(LINK, Watchdog="soft")
    device.gauged.kill()
    subprocess.run([binaries.gauged, "--restore", "--config", device.gauged.config_path, "--state-dir",
                    device.gauged.state_dir], check=True)
    assert device.byte(WATCHDOG) & 0x0C == 0


@pytest.mark.parametrize("words, counter, count", [
    ("reset --kind soft", "soft-resets", "1"), ("reset --kind hard", "hard-resets", "1"),
    ("seal", "power", "seal"), ("off", "power", "off")])
def test_power_modes_need_confirmation(dock, gaugectl, words, counter, count):
    device = dock()
    serial = device.gauged.properties()["Serial"]
    assert f"--confirm={serial}" in gaugectl("power", *words.split(), status=1).stderr
    assert 0x1A not in dict(device.main_writes())

    gaugectl("power", *words.split(), f"--confirm={serial}")
    wait_until(lambda: device.get(counter) == count)
    if counter == "power":
        device.gauged.wait_for(Present=False)
        assert device.get(counter) == count
        gaugectl("power", "wake")
        wait_until(lambda: device.byte(CONTROL) & ENABLE)
        device.gauged.next_poll()
        assert count in [event["detail"] for event in gaugectl.json("events")["events"]
                         if event["name"] == "boot"]
    wait_until(lambda: device.byte(CONTROL) & ENABLE)


def test_moisture(dock, gaugectl):
    device = dock(MoistureThreshold="200kOhm", chip={"speed": 5})
    assert (device.byte(0x74) & 3, device.byte(0x75)) == (1, 136)  # 4 uA, 800 mV

    for contact, verdict, ohms in [("100kOhm", "wet", 1e5), ("500kOhm", "dry", 5e5), ("dry", "dry", None),
                                   ("short", "short", None), ("unstable", "unstable", None)]:
        device.chip.command(f"moisture {contact}")
        answer = gaugectl.json("link", "moisture")
        assert answer["verdict"] == verdict
        assert math.isclose(answer["resistance_ohm"] or 0, ohms or 0, rel_tol=0.02)
