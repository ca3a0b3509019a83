"""gaugectl protector."""

import re

import pytest

from harness.daemon import config, simulated
from harness.waiting import wait_until
from test_simulator_behaviour import run

N_UV_PRT_TH = 0x1D0


@pytest.fixture
def start(daemon, simulator):
    def start_both(part, *commands):
        chip = simulator(part, current="0mA")
        run(chip, *commands)
        gauged = daemon(config(simulated(chip)))
        gauged.wait_for(Present=True)
        return gauged, chip

    return start_both


@pytest.mark.parametrize("part", ["max17301", "max17332"])
def test_fault_is_shown_and_remembered(start, gaugectl, part):
    # nUVPrtTh.UVP, bits 15:10, counts 20 mV from 2.2 V.
    gauged, chip = start(part, f"poke {N_UV_PRT_TH:03x} {30 << 10 | 0x8c:04x}", "fault Full on")
    shown = gaugectl.json("protector")
    assert (shown["flags"], shown["faults"]) == (["Full"], [])
    assert shown["thresholds"]["undervoltage_v"] == 2.8

    run(chip, "fault Full off", "fault OVP on")
    gauged.wait_for(Faults=["OVP"])
    gauged.next_poll()
    assert gaugectl.json("protector")["charge_fet"] == "off"
    assert re.search(r"Faults +\w.* \(OVP\)", gaugectl("protector").stdout)

    run(chip, "fault OVP off")
    gauged.wait_for(Faults=[])
    assert gaugectl.json("protector")["latched_faults"] == ["OVP"]


def test_fault_between_polls_is_latched(start, gaugectl):
    gauged, chip = start("max17332")
    gauged.stop()
    gauged.configure(config(simulated(chip), poll="1s"))
    gauged.start()
    gauged.next_poll()
    run(chip, "fault ODCP on", "fault ODCP off")
    wait_until(lambda: gaugectl.json("protector")["latched_faults"] == ["ODCP"], "the latched fault")


def test_self_discharge_alert_is_not_taken_for_the_watchdog(start, gaugectl):
    # nProtCfg2.LeakFaultCfg = 1 only alerts, through bit 15 of ProtAlrt.
    _, chip = start("max17332", "poke 1df 2000")
    chip.poke(0x0AF, 0x8000)
    wait_until(lambda: gaugectl.json("protector")["latched_faults"] == ["LDet"], "the latched alert")


def test_chip_without_one(start, gaugectl):
    start("max17260")
    assert "has no protector" in gaugectl("protector", status=1).stderr
    assert "has no charger" in gaugectl("charge", status=1).stderr
    assert "no groups" in gaugectl("group", status=1).stderr
