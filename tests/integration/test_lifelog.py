"""The chip's own history, as gauged reads, decodes and stores it."""

import math

import pytest
from gi.repository import GLib

from harness.daemon import NAME, battery_path, config, simulated
from harness.waiting import wait_until

LIFE_LOG = f"{NAME}.LifeLog"
PARTS = ["max17201", "max17301", "max17332"]
NV_CFG0 = {"max17201": 0x1B8, "max17301": 0x1B8, "max17332": 0x1D8}
NV_CFG2 = {"max17201": 0x1BA, "max17301": 0x1BA, "max17332": 0x1DB}
AGE_FC_CFG = {"max17201": 0x1D2, "max17301": 0x1E2, "max17332": 0x1E2}
AGE_FORECAST, N_BATT_STATUS = 0x0B9, 0x1A8
EN_AF, CUSTOM_MODEL, EN_VT, EN_SOC = 0x0004, 0xC000, 0x0400, 0x4000


def call(gauged, method):
    return gauged.call(battery_path("main"), LIFE_LOG, method)


def has_life_log(gauged):
    return LIFE_LOG in gauged.objects()[battery_path("main")]


def stored(gauged):
    return call(gauged, "GetPages")[0] if has_life_log(gauged) else []


def wait_for_pages(gauged, history):
    """Return the rows once they are exactly these pages, each once and in order."""
    wait_until(lambda: [(row[0], row[3]) for row in stored(gauged)] == list(history.items()),
               lambda: f"pages {list(history)}, not {[row[0] for row in stored(gauged)]}")
    return stored(gauged)


def signed(value, bits=8):
    return value - (value >> (bits - 1) << bits)


def decode(part, words, milliohms):
    """With the factory's nNVCfg2."""
    return {
        "cycles": words[4] * 0.16 if part == "max17201" else words[4] >> 3,
        "capacity_mah": words[5] * 5 / milliohms,
        "full_capacity_mah": words[9] * 5 / milliohms,
        "voltage_v": (words[10] >> 7) * 0.01,
        "temperature_c": signed(words[10] & 0x7F, 7) * 2,
        "current_max_a": signed(words[11] >> 8) * 0.4 / milliohms,
        "current_min_a": signed(words[11] & 0xFF) * 0.4 / milliohms,
        "voltage_max_v": (words[12] >> 8) * 0.02,
        "voltage_min_v": (words[12] & 0xFF) * 0.02,
        "temperature_max_c": signed(words[13] >> 8),
        "temperature_min_c": signed(words[13] & 0xFF),
        "age_hours": words[15] * 3.2,
    }


@pytest.fixture
def start(daemon):
    def start_on(chip, **settings):
        gauged = daemon(config(simulated(chip, **settings)))
        gauged.wait_for(Present=True)
        return gauged

    return start_on


@pytest.mark.parametrize("part", PARTS)
def test_used_pack_shows_its_past_unasked(simulator, start, part):
    chip = simulator(part, used=200, rsense="5mOhm", temperature="-4C", speed=1)
    history = chip.history()
    for page in (2, 9, len(history)):
        chip.command(f"history spoil {page}")
        del history[page]

    factory, *rows = wait_for_pages(start(chip), history)

    for _, values, failures, words in rows:
        assert values == pytest.approx(decode(part, words, 5))
        assert failures == []
    # Nothing had been measured when the factory wrote its page.
    assert factory[1]["cycles"] == 0
    assert not [name for name in factory[1] if "_min_" in name or "_max_" in name or name == "voltage_v"]
    if part == "max17332":
        wait_until(lambda: chip.peek(0x061) & 0xF9 == 0xF9, "write protection")


@pytest.mark.parametrize("part, pages", zip(PARTS, (203, 100, 100)))
def test_full_log_is_read_between_polls(simulator, start, part, pages):
    chip = simulator(part, used=2500, speed=1)
    history = chip.history()
    assert len(history) == pages
    gauged = start(chip)
    wait_for_pages(gauged, history)

    transfers = chip.log()
    recalls = [i for i, transfer in enumerate(transfers) if transfer.startswith("36 w 60 e2")]
    assert len([t for t in transfers[recalls[0]:recalls[-1]] if t.startswith("36 r 00 ")]) >= 3
    wait_until(lambda: math.isnan(gauged.properties(interface=LIFE_LOG)["Progress"]), "the end of progress")


@pytest.mark.parametrize("part", PARTS)
def test_new_pages_arrive_and_none_twice(simulator, start, part):
    chip = simulator(part, used=40, speed=1)
    gauged = start(chip)
    before = wait_for_pages(gauged, chip.history())

    call(gauged, "Read")
    gauged.restart()
    wait_until(lambda: has_life_log(gauged))
    call(gauged, "Read")
    assert stored(gauged) == before

    chip.command("cycle 45")
    assert len(wait_for_pages(gauged, chip.history())) > len(before)


def test_swapped_pack_has_its_own(simulator, start):
    chip = simulator("max17201", speed=1)
    chip.command("cycle 60")
    first = chip.history()
    gauged = start(chip)
    wait_for_pages(gauged, first)

    for line in ("set temperature 40C", "swap 2", "cycle 20"):
        chip.command(line)
    wait_for_pages(gauged, chip.history())

    chip.command("swap 1")
    wait_for_pages(gauged, first)


@pytest.mark.parametrize("part", PARTS)
def test_user_data_is_not_decoded(simulator, start, part):
    chip = simulator(part, speed=1)
    chip.poke(NV_CFG2[part], 0x000A)
    for reg in range(0x1A9, 0x1B0):
        chip.poke(reg, 0x4321)
    chip.command("cycle 12")

    assert set(wait_for_pages(start(chip), chip.history())[-1][1]) == {"cycles", "capacity_mah"}


@pytest.mark.parametrize("part, failures", zip(PARTS, ([], ["OVPF", "PermFail"], ["OVPF", "PermFail"])))
def test_permanent_failures(simulator, start, part, failures):
    chip = simulator(part, speed=1)
    chip.poke(N_BATT_STATUS, 0xC000)
    chip.poke(0x036, 0xC000)  # On a MAX1720x that word of the page is IAvgEmpty.
    chip.command("cycle 6")

    assert sorted(wait_for_pages(start(chip), chip.history())[-1][2]) == failures


def test_read_only_battery_is_refused(simulator, start):
    chip = simulator("max17201", used=50, speed=1)
    gauged = start(chip, ReadOnly="yes")
    wait_until(lambda: has_life_log(gauged))

    with pytest.raises(GLib.Error, match="(?i)read-?only"):
        call(gauged, "Read")
    gauged.next_poll()
    assert stored(gauged) == []
    assert chip.command("get writes") == "0"


def test_max1726x_has_none(simulator, start):
    gauged = start(simulator("max17260", used=50, speed=1), SenseResistor="10mOhm")
    gauged.next_poll()

    assert not has_life_log(gauged)
    with pytest.raises(GLib.Error, match="Unknown"):
        call(gauged, "Read")


def forecasting(simulator, part, enables=EN_AF | CUSTOM_MODEL, cycles=120, capacity="2000mAh", **options):
    chip = simulator(part, capacity=capacity, speed=1, **options)
    chip.poke(NV_CFG2[part], chip.peek(NV_CFG2[part]) & ~(EN_VT | EN_SOC))
    chip.poke(NV_CFG0[part], chip.peek(NV_CFG0[part]) | enables)
    chip.poke(AGE_FC_CFG[part], 0xD5E3)
    chip.poke(AGE_FORECAST, 0x1000)
    chip.command(f"cycle {cycles}")
    return chip


def forecast(gauged, chip):
    wait_for_pages(gauged, chip.history())
    gauged.next_poll()
    properties = gauged.properties(interface=LIFE_LOG)
    return properties["AgeForecastCycles"], properties["AgeForecastProblem"]


@pytest.mark.parametrize("part, step, options", [
    ("max17201", 0.16, {"rsense": "5mOhm", "capacity": "4000mAh"}),
    ("max17301", 0.25, {}), ("max17332", 0.16, {})])
def test_age_forecast(simulator, start, part, step, options):
    chip = forecasting(simulator, part, **options)
    gauged = start(chip)

    assert forecast(gauged, chip) == (pytest.approx(chip.peek(AGE_FORECAST) * step), "")
    assert chip.peek(AGE_FORECAST) * step == pytest.approx(440, abs=1)
    assert not {"voltage_v", "temperature_c"} & set(stored(gauged)[-1][1])


@pytest.mark.parametrize("unmet", [{"enables": CUSTOM_MODEL}, {"enables": EN_AF}, {"cycles": 99},
                                   {"capacity": "3000mAh"}, {"capacity": "700mAh"}], ids=str)
def test_no_forecast_outside_the_datasheets_conditions(simulator, start, unmet):
    chip = forecasting(simulator, "max17201", **unmet)

    cycles, problem = forecast(start(chip), chip)
    assert math.isnan(cycles) and problem
