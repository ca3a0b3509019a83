"""ALRT as a level: shared, low from the start, stuck, stormy, or dangerous to pull."""

import time

import pytest

from harness.alerts import AEN, CONFIG, FAMILIES, POR, STATUS, Alerts, change
from harness.daemon import BATTERY, battery_path, config, section, simulated

TALRT_TH, N_CONFIG, N_NV_CFG0, N_PROT_CFG = 0x002, 0x1b0, 0x1b8, 0x1d7
TMX, ALLOW_CHG_B = 1 << 13, 1 << 5


def wired(chip, name="main", **settings):
    return simulated(chip, name, **{"Chip": chip.chip, "AlertGpio": f"sim:{chip.socket}",
                                    "AlertTemperatureHigh": "45C", **settings})


def is_high(chip):
    return chip.command("get alrt") == "1"


@pytest.fixture
def listen(daemon, signals):
    def start(*sections, poll="1h"):
        alerts = Alerts(daemon(config(*sections, poll=poll)), signals)
        alerts.wait_for("Delivery", "interrupt")
        return alerts

    return start


@pytest.mark.parametrize("part", FAMILIES)
def test_line_low_at_start(simulator, listen, wait_until, part):
    chip = simulator(part, capacity="1000mAh")
    alerts = listen(wired(chip))
    alerts.gauged.kill()
    change(chip, "set temperature 50")
    assert not is_high(chip)

    alerts.gauged.start()
    alerts.expect("temperature-high", "start")
    wait_until(lambda: is_high(chip))
    change(chip, "set temperature 25")
    alerts.expect("temperature-high", "end")


@pytest.mark.parametrize("first", [1, 7, 13])
def test_flag_raised_at_any_moment_of_clearing(simulator, listen, wait_until, first):
    """Six at a time, since more edges would count as a storm."""
    chip = simulator("max17260")
    alerts = listen(wired(chip))

    for transfer in range(first, first + 6):
        chip.command(f"inject {transfer} flag 0400")
        while chip.command("get injections") != "0":
            chip.poke(STATUS, chip.peek(STATUS) | 0x4000)
            wait_until(lambda: is_high(chip), f"the line to rise after a flag at transfer {transfer}")
        wait_until(lambda: is_high(chip))

    change(chip, "set temperature 50")
    alerts.expect("temperature-high", "start")
    assert alerts["Delivery"] == "interrupt"


def test_shared_line(simulator, listen, signals, wait_until):
    chip = simulator("max17332")
    chip.command("add max17260 address 0x0d")
    first = listen(wired(chip), wired(chip, "other", Chip="max17260", Address="0x0d"))
    second = Alerts(first.gauged, signals, "other")
    second.wait_for("Delivery", "interrupt")

    change(chip, "@0d set temperature 50")
    second.expect("temperature-high", "start")
    change(chip, "set temperature 50", "@0d set temperature 25")
    first.expect("temperature-high", "start")
    second.expect("temperature-high", "end")
    wait_until(lambda: is_high(chip))
    first.check_records()


@pytest.mark.parametrize("part", FAMILIES)
def test_lasting_violation_frees_the_line(simulator, listen, wait_until, part):
    chip = simulator(part, capacity="1000mAh")
    alerts = listen(wired(chip))
    change(chip, "set temperature 50")
    alerts.expect("temperature-high", "start")

    for _ in range(5):
        change(chip)
        assert is_high(chip)
    alerts.check_records()


def test_current_within_the_dead_band_leaves_the_line_alone(simulator, listen):
    chip = simulator("max17260", current="90mA")
    alerts = listen(wired(chip, IdleCurrent="150mA"), poll="50ms")
    alerts.gauged.next_poll()
    alerts.gauged.kill()  # Nothing clears a flag from here on.

    for current in ("140mA", "-140mA"):
        change(chip, f"set current {current}")
        assert is_high(chip)
    change(chip, "set current 200mA")
    assert not is_high(chip)


def test_stuck_line(simulator, listen, gaugectl):
    chip = simulator("max17260")
    alerts = listen(wired(chip), poll="1s")
    before = int(chip.command("get transfers"))

    chip.command("alrt stuck")
    alerts.wait_for("Delivery", "polling")
    assert int(chip.command("get transfers")) - before < 1000
    assert "stuck low" in gaugectl.json("alert")["delivery_problem"]
    change(chip, "set temperature 50")
    alerts.expect("temperature-high", "start")

    chip.command("alrt free")
    alerts.wait_for("Delivery", "interrupt")
    assert alerts["DeliveryProblem"] == ""
    assert len(alerts.gauged.log_lines("stuck low")) == 1


def test_storm_falls_back_to_polling(simulator, listen, wait_until):
    chip = simulator("max17260")
    alerts = listen(wired(chip))

    def flap():
        chip.command("alrt stuck")
        chip.command("alrt free")
        return alerts["Delivery"] == "polling"

    wait_until(flap)
    assert "too often" in alerts["DeliveryProblem"]
    assert len(alerts.gauged.log_lines("too often")) == 1


def test_missing_line_is_explained(daemon, simulator, signals, run_dir):
    chip = simulator("max17260")
    alerts = Alerts(daemon(config(wired(chip, AlertGpio=f"sim:{run_dir}/none"))), signals)

    change(chip, "set temperature 50")
    alerts.expect("temperature-high", "start")
    assert alerts["Delivery"] == "polling" and alerts["DeliveryProblem"]


@pytest.mark.parametrize("part", FAMILIES)
def test_line_works_again_after_a_reset(simulator, listen, wait_until, part):
    chip = simulator(part, capacity="1000mAh")
    alerts = listen(wired(chip), poll="50ms")
    chip.command("reset")
    chip.command("advance 2s")
    register = 0x00b if part in ("max17301", "max17332") else CONFIG
    wait_until(lambda: chip.peek(register) & AEN and chip.peek(TALRT_TH) >> 8 == 45)

    alerts.gauged.kill()
    change(chip, "set temperature 50")
    assert not is_high(chip)


def test_reload_moves_between_line_and_polling(simulator, listen):
    chip = simulator("max17260")
    alerts = listen(wired(chip))
    change(chip, "set temperature 50")
    alerts.expect("temperature-high", "start")

    alerts.gauged.reload(config(simulated(chip, Chip=chip.chip, AlertTemperatureHigh="45C")))
    alerts.gauged.next_poll()
    assert alerts["Delivery"] == "polling" and not chip.peek(CONFIG) & AEN

    alerts.gauged.reload(config(wired(chip), poll="1h"))
    alerts.wait_for("Delivery", "interrupt")
    change(chip, "set temperature 25")
    alerts.expect("temperature-high", "end")
    alerts.check_records()


def test_harmful_pack_swapped_in_takes_the_line_out_of_use(simulator, listen, wait_until):
    chip = simulator("max17332")
    chip.command("add max17260 address 0x0d")
    alerts = listen(wired(chip), wired(chip, "other", Chip="max17260", Address="0x0d"), poll="50ms")

    for command in ("unplug", "swap 7"):
        chip.command(command)
    chip.poke(N_PROT_CFG, chip.peek(N_PROT_CFG) | 1 << 4)
    chip.command("plug")
    wait_until(lambda: not chip.read(0x0d, CONFIG) & AEN and "OvrEn" in alerts["DeliveryProblem"])


def test_clearing_keeps_por(simulator, listen, wait_until):
    """With no model to load, nothing else has a reason to clear POR."""
    chip = simulator("max17260")
    alerts = listen(wired(chip), poll="50ms")
    chip.command("reset")
    chip.command("advance 2s")
    wait_until(lambda: chip.peek(CONFIG) & AEN and chip.peek(TALRT_TH) >> 8 == 45)

    change(chip, "set temperature 50")
    alerts.expect("temperature-high", "start")
    assert chip.peek(STATUS) & (POR | TMX) == POR


def test_clearing_keeps_allow_chg_b(simulator, listen):
    chip = simulator("max17332")
    alerts = listen(wired(chip))
    chip.command("advance 2s")

    change(chip, "set temperature 50")
    alerts.expect("temperature-high", "start")
    assert chip.peek(STATUS) & (ALLOW_CHG_B | TMX) == ALLOW_CHG_B


@pytest.mark.parametrize("part, bits", [("max17301", {N_PROT_CFG: 1 << 4}),
                                        ("max17332", {N_PROT_CFG: 1 << 4}),
                                        ("max17201", {N_CONFIG: 1 << 5, N_NV_CFG0: 1 << 11})])
def test_no_chip_pulls_a_line_that_would_harm_one(daemon, simulator, signals, part, bits):
    chip = simulator(part)
    chip.command("add max17260 address 0x0d")
    for register, bit in bits.items():
        chip.poke(register, chip.peek(register) | bit)
    comparator = {"AlertOvercurrent": "2A"} if part == "max17201" else {}
    gauged = daemon(config(wired(chip, "other", Chip="max17260", Address="0x0d"), wired(chip, **comparator)))
    gauged.next_poll()

    change(chip, "set temperature 50", "@0d set temperature 50")
    if comparator:
        chip.command("pulse -3A 20ms")
    for name in ("main", "other"):
        alerts = Alerts(gauged, signals, name)
        alerts.expect("temperature-high", "start")
        assert alerts["Delivery"] == "polling" and "OvrEn, ALSH" in alerts["DeliveryProblem"]
    assert chip.violations() == []


@pytest.mark.parametrize("part", FAMILIES)
def test_change_of_direction_shows_within_two_measurements(simulator, listen, part):
    chip = simulator(part, capacity="1000mAh", charge="50%", current="-500mA")
    alerts = listen(wired(chip))
    two_periods = "352ms" if part in ("max17260", "max20357") else "704ms"

    for current, state in [("300mA", "charging"), ("-300mA", "discharging")]:
        chip.command(f"set current {current}")
        chip.command(f"advance {two_periods}")
        alerts.gauged.wait_for(State=state)
        chip.command("advance 1min")


def test_line_slows_polling_except_on_the_max1730x(daemon, simulator, signals, wait_until):
    gauged = daemon(section("Daemon") + wired(simulator("max17260"), "slow") + wired(simulator("max17301")))
    for name in ("slow", "main"):
        Alerts(gauged, signals, name).wait_for("Delivery", "interrupt")

    started_usec = time.time_ns() // 1000 + 2_000_000

    def polls(name):
        changes = signals.changes(battery_path(name), BATTERY)
        return sum(values.get("UpdateTimeUSec", 0) > started_usec for values in changes)

    wait_until(lambda: polls("main") >= 3)
    assert polls("slow") <= 1
