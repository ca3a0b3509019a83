"""gaugectl estimate and temperature, and the keys that tune a chip."""

import concurrent.futures

import pytest

from harness.daemon import config, simulated
from harness.waiting import wait_until

AT_RATE, TEMP, CONFIG, CONFIG_TEX = 0x004, 0x008, 0x01D, 1 << 8
N_NV_CFG0, EN_DP_AND_VE = {"max17301": 0x1B8, "max17332": 0x1D8}, 0x0060
N_DP_LIMIT = 0x1E0


@pytest.fixture
def start(daemon, simulator):
    def start_both(part, current="-300mA", prepare=None, **settings):
        chip = simulator(part, capacity="3000mAh", charge="50%", current=current)
        if prepare:
            prepare(chip)
        gauged = daemon(config(simulated(chip, **settings)))
        gauged.wait_for(Present=True)
        return gauged, chip

    return start_both


@pytest.mark.parametrize("part", ["max17201", "max17260", "max17301", "max17332"])
def test_estimate(start, gaugectl, part):
    gauged, chip = start(part)
    shown = gaugectl.json("estimate", "--load", "500mA")
    assert shown["load_a"] == 0.5
    assert 1300 < shown["charge_mah"] <= 1500 and 43 < shown["percentage"] <= 50
    assert shown["time_to_empty_s"] == pytest.approx(shown["charge_mah"] / 500 * 3600, abs=10)

    volts = gaugectl.json("status")["batteries"][0]["voltage_v"]
    assert gaugectl.json("estimate", "--load", "2 W")["load_a"] == pytest.approx(2 / volts, rel=0.01)
    assert "Time to empty" in gaugectl("estimate", "--load", "1A").stdout
    assert "at most 5.12A" in gaugectl("estimate", "--load", "6A", status=1).stderr
    assert chip.peek(AT_RATE) == 0


def test_callers_take_turns_with_a_hibernating_chip(start, gaugectl):
    start("max17260", current="0mA", prepare=lambda chip: chip.command("advance 1min"))
    with concurrent.futures.ThreadPoolExecutor() as pool:
        loads = [250, 500, 1000]
        for load, shown in zip(loads, pool.map(lambda ma: gaugectl.json("estimate", "--load", ma), loads)):
            assert shown["time_to_empty_s"] == pytest.approx(1500 / load * 3600, rel=0.1)


def enable_dynamic_power(chip):
    if register := N_NV_CFG0.get(chip.chip):
        chip.poke(register, chip.peek(register) | EN_DP_AND_VE)
    if chip.chip == "max17301":
        chip.poke(N_DP_LIMIT, 0x8040)
    chip.command("advance 1s")


# The steps at 10 mOhm, from each datasheet's section on dynamic power.
@pytest.mark.parametrize("part, outputs, step_w, step_a", [
    ("max17260", (0x0D4, 0x0D5, 0x0D9, 0x0DA), 0.0008, 156.25e-6),
    ("max17301", (0x0A4, 0x0A5, 0x0A9, 0x0AA), 0.01, 0.001),
    ("max17332", (0x0A4, 0x0A5, 0x0A9, 0x0AA), 0.0008, 156.25e-6),
])
def test_dynamic_power(start, gaugectl, part, outputs, step_w, step_a):
    gauged, chip = start(part, prepare=enable_dynamic_power, DynamicPower="yes")
    # On a MAX1726x the serial number takes the outputs' place while it is read.
    wait_until(lambda: gauged.properties()["Serial"], "the serial number")
    chip.command("advance 1s")
    gauged.next_poll()
    shown = gaugectl.json("estimate")
    keys = ["peak_power_w", "sustained_power_w", "peak_current_a", "sustained_current_a"]
    for key, register, step in zip(keys, outputs, [step_w, step_w, step_a, step_a]):
        assert shown[key] == pytest.approx((0x10000 - chip.peek(register)) * step, rel=0.01), key


def test_dynamic_power_of_cells_in_series(start, gaugectl):
    gauged, chip = start("max17261", prepare=enable_dynamic_power, DynamicPower="yes", Chip="max17261",
                         SeriesCells=3)
    wait_until(lambda: gauged.properties()["Serial"], "the serial number")
    chip.command("advance 1s")
    pack_volts = gauged.next_poll()["VoltageVolts"]
    shown = gaugectl.json("estimate")
    assert pack_volts > 9
    assert shown["peak_power_w"] == pytest.approx(shown["peak_current_a"] * pack_volts, rel=0.05)


@pytest.mark.parametrize("part, settings, complaint", [
    ("max17201", {}, "has no dynamic power"),
    ("max17260", {}, "DynamicPower=yes"),
    ("max17301", {"DynamicPower": "yes"}, "enDP"),
])
def test_no_dynamic_power(start, gaugectl, part, settings, complaint):
    gauged, _ = start(part, **settings)
    gauged.next_poll()
    assert complaint in gaugectl("estimate", status=1).stderr


@pytest.mark.parametrize("part", ["max17201", "max17260"])
def test_temperature_from_the_host(start, gaugectl, part):
    gauged, chip = start(part)
    gaugectl("temperature", "--", "-10.5C")
    chip.command("advance 2s")
    assert chip.peek(TEMP) == 0x10000 - 10.5 * 256 and chip.peek(CONFIG) & CONFIG_TEX

    gaugectl("temperature", "auto")
    assert not chip.peek(CONFIG) & CONFIG_TEX

    gaugectl("temperature", "30C")
    gauged.stop()
    assert not chip.peek(CONFIG) & CONFIG_TEX


@pytest.mark.parametrize("part", ["max17301", "max17332"])
def test_protector_takes_no_temperature(start, gaugectl, part):
    start(part)
    assert "its own temperature" in gaugectl("temperature", "25C", status=1).stderr


CALIBRATION = {"CurrentGain": "103.125%", "CurrentOffset": "-1.25mA", "Hibernate": "no"}
SYSTEM = {"DynamicPower": "yes", "SystemResistance": "125mOhm", "MinimumSystemVoltage": "3.2V"}
PACK = {"PackResistance": "62.5mOhm"}
LEDS = {"LedCount": 5, "LedMode": "on", "LedBrightness": 9}


# CGain 0400h is 100 %. Steps are 156.25 uA, 1/4096 Ohm and 78.125 uV; 1 mOhm on the MAX1730x.
@pytest.mark.parametrize("part, settings, words", [
    ("max17201", CALIBRATION, {0x02E: 0x0420, 0x02F: 0xFFF8, 0x0BA: 0x090B}),
    ("max17263", CALIBRATION | SYSTEM | PACK | LEDS,
     {0x02E: 0x0420, 0x02F: 0xFFF8, 0x0BA: 0x070C, 0x0D6: 0x0100, 0x0D7: 0x0200, 0x0D8: 0xA000,
      0x040: 5 | 3 << 6, 0x04B: 0x0009}),
    ("max17301", SYSTEM, {0x0A7: 125, 0x0A8: 0xA000}),
    ("max17332", SYSTEM | PACK, {0x0A6: 0x0100, 0x0A7: 0x0200, 0x0A8: 0xA000}),
])
def test_keys_reach_the_registers_again_after_a_reset(start, part, settings, words):
    _, chip = start(part, **settings)

    def found():
        chip.command("advance 200ms")
        return {register: chip.peek(register) for register in words}

    wait_until(lambda: found() == words, found)
    chip.command("reset")
    wait_until(lambda: found() == words, found)


@pytest.mark.parametrize("part, settings, complaint", [
    ("max17201", SYSTEM, "has no dynamic power"),
    ("max17260", LEDS, "has no LEDs"),
    ("max17301", PACK, "nPackResistance"),
    ("max17332", CALIBRATION, "nCGain"),
])
def test_keys_that_a_chip_lacks(start, part, settings, complaint):
    gauged, _ = start(part, **settings)
    assert complaint in gauged.log


def test_wrong_usage(gaugectl):
    for arguments in [("estimate", "--load", "3V"), ("estimate", "--load", "0"), ("temperature", "200C")]:
        assert arguments[-1] in gaugectl(*arguments, status=2).stderr
