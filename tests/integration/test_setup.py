"""Setting up a MAX1726x or MAX20357. Words are from its user guide, orders from the implementation guide."""

import math
import subprocess

import pytest

from harness.daemon import BATTERY, battery_path, config, section, simulated
from harness.learning import (CONFIG, CONFIG2, CYCLES, DESIGN_CAP, EZ, FULL_CAP_NOM, FULL_FILE, HIB_CFG,
                              ICHG_TERM, MODEL_CFG, MODEL_TABLE, MODEL_WORDS, POR, RCOMP0, RCOMP_SEG,
                              SHORT_FILE, STATUS, TEMP_CO, VEMPTY, learned_words, model_settings, peek_all,
                              wait_until_set_up, writes)
from harness.saved_files import ENCODINGS
from harness.waiting import TIMEOUT

COMMAND, LOCK1, LOCK2 = 0x60, 0x62, 0x63
TGAIN, TOFF, CG_TEMP_CO, CURVE, SOC_HOLD = 0x2c, 0x2d, 0xb8, 0xb9, 0xd3
WAKE_UP = [(COMMAND, 0x0090), (HIB_CFG, 0), (COMMAND, 0)]


def holds(chip, words):
    return peek_all(chip, words) == words


def is_in_order(steps, done):
    """A step is a register, or a register and its word."""
    remaining = iter(done)
    return all(any(step in (write, write[0]) for write in remaining) for step in steps)


@pytest.fixture
def run_gauged(binaries, tmp_path):
    def run(text, option):
        path = tmp_path / "by-hand.conf"
        path.write_text(text)
        return subprocess.run([binaries.gauged, "--config", path, option], capture_output=True, text=True,
                              timeout=TIMEOUT)

    return run


@pytest.mark.parametrize("kind, steps", [
    ("ez", [DESIGN_CAP, ICHG_TERM, VEMPTY, MODEL_CFG]),
    ("short", [DESIGN_CAP, ICHG_TERM, VEMPTY, MODEL_CFG, (RCOMP0, 0x0049), (TEMP_CO, 0x1e38), 0x12, 0x22]),
    ("full", [(LOCK1, 0x0059), (LOCK2, 0x00c4), *range(MODEL_TABLE, MODEL_TABLE + 32), RCOMP_SEG, (LOCK1, 0),
              (LOCK2, 0), (0x05, 0), DESIGN_CAP, (0x10, 0x1a2c), (0x45, 0x0d16), (0x46, 0x0c80),
              (FULL_CAP_NOM, 0x1a2c), 0x0f, 0x1f, ICHG_TERM, VEMPTY, (RCOMP0, 0x0049), (TEMP_CO, 0x1e38),
              CONFIG2, 0x32, 0x42, (CYCLES, 0)]),
])
def test_vendors_sequence_and_por_last(daemon, simulator, tmp_path, kind, steps):
    chip = simulator("max17260", unconfigured=True, capacity="3350mAh")
    gauged = daemon(config(simulated(chip, **model_settings(kind, tmp_path)), poll="1h"))
    properties = gauged.wait_for(Trusted=True)

    done = writes(chip.log())
    por_cleared = next(i for i, (register, word) in enumerate(done) if register == STATUS and not word & POR)
    assert is_in_order([*WAKE_UP, *steps, (HIB_CFG, 0x870c)], done[:por_cleared])
    assert holds(chip, MODEL_WORDS[kind]) and chip.command("get loads") == "1"
    assert properties["ChargeDesignMilliampHours"] == 3350


@pytest.mark.parametrize("part, settings, fields", [
    ("max17260", {"SenseResistor": "2.5mOhm", "DesignCapacity": "8Ah", "TerminationCurrent": "250mA"},
     {DESIGN_CAP: (0xffff, 4000), ICHG_TERM: (0xffff, 400), MODEL_CFG: (0x24f0, 0)}),
    ("max17262h", {"DesignCapacity": "500mAh", "Chemistry": "nca", "ChargeVoltage": "4.35V"},
     {DESIGN_CAP: (0xffff, 3000), MODEL_CFG: (0x24f0, 0x0420)}),
    ("max20357", {"DesignCapacity": "300mAh", "FullHold": "no", "EmptyHold": "3%"},
     {DESIGN_CAP: (0xffff, 2400), SOC_HOLD: (0xffff, 0x0006)}),
    ("max17261", {**EZ, "Chemistry": "LiFePO4", "EmptyVoltage": "2.5V", "RecoveryVoltage": "3V"},
     {MODEL_CFG: (0x24f0, 0x0060), VEMPTY: (0xffff, 250 << 7 | 75)}),
    ("max17263", {**EZ, "Thermistor": "4550", "ThermistorResistance": "100kOhm", "CopperTrace": "yes"},
     {MODEL_CFG: (0x2000, 0x2000), TGAIN: (0xffff, 0xf284), TOFF: (0xffff, 0x18e8), CURVE: (0x00ff, 0x35),
      CONFIG: (0x8310, 0x8210), CG_TEMP_CO: (0xffff, 0x20c8)}),
], ids=["resistor", "nca", "holds", "lifepo4", "thermistor"])
def test_ez_settings_reach_their_fields(daemon, simulator, part, settings, fields):
    chip = simulator(part, unconfigured=True, capacity="300mAh", current="-50mA")
    wait_until_set_up(daemon(config(simulated(chip, Chip=part, **settings))), chip)

    assert {register: (mask, chip.peek(register) & mask) for register, (mask, _) in fields.items()} == fields


def test_series_cells_scale_the_voltage_alone(daemon, simulator):
    chip = simulator("max17261", unconfigured=True, cells=3)
    properties = wait_until_set_up(daemon(config(simulated(chip, SeriesCells=3, **EZ))), chip)

    assert holds(chip, MODEL_WORDS["ez"])
    assert properties["VoltageVolts"] == pytest.approx(float(chip.command("get voltage")), abs=0.02)


def test_model_files_as_windows_saves_them(daemon, simulator, tmp_path):
    forms = {**ENCODINGS, "ctrl-z": lambda text: ENCODINGS["crlf"](text) + b"\x1a"}
    chips = {form: simulator("max17260", unconfigured=True, serial=n) for n, form in enumerate(forms, 1)}
    for form, save in forms.items():
        (tmp_path / form).write_bytes(save(FULL_FILE))
    gauged = daemon(config(*(simulated(chip, form, ModelFile=tmp_path / form)
                             for form, chip in chips.items())))

    for form, chip in chips.items():
        wait_until_set_up(gauged, chip, form)
        assert holds(chip, MODEL_WORDS["full"]), form


@pytest.mark.parametrize("settings, model, words", [
    ({"DesignCapacity": "40Ah"}, None, ["DesignCapacity", "does not fit"]),
    ({"DesignCapacity": "3Ah", "TerminationCurrent": "6A"}, None, ["TerminationCurrent", "does not fit"]),
    ({"DesignCapacity": "3Ah", "EmptyVoltage": "5.2V"}, None, ["5.2V"]),
    ({"DesignCapacity": "3Ah", "EmptyHold": "16%"}, None, ["16%"]),
    ({**EZ, "RecoveryVoltage": "3V"}, None, ["RecoveryVoltage", "EmptyVoltage"]),
    ({"Chemistry": "lifepo4"}, None, ["DesignCapacity"]),
    ({"DesignCapacity": "3Ah"}, SHORT_FILE, ["ModelFile"]),
    ({}, SHORT_FILE.replace("0x1a2c", "0x11a2c"), ["model.ini:5", "0x11a2c"]),
    ({}, SHORT_FILE.replace("TempCo=0x1e38", ""), ["TempCo", "missing"]),
    ({}, SHORT_FILE.replace("MAX1726X", "MAX17055"), ["MAX17055"]),
    ({}, FULL_FILE.replace("0x9540\n", ""), ["95", "96"]),
], ids=["capacity", "current", "voltage", "hold", "recovery", "incomplete", "both", "word", "key", "device",
        "table"])
def test_bad_model_is_refused_with_the_configuration(run_gauged, tmp_path, settings, model, words):
    if model:
        (tmp_path / "model.ini").write_text(model)
        settings = {**settings, "ModelFile": "model.ini"}
    result = run_gauged(section("Battery a", Bus="sim:a", SenseResistor="10mOhm", **settings),
                        "--check-config")

    assert result.returncode == 1
    assert [word for word in words if word not in result.stderr] == [], result.stderr


@pytest.mark.parametrize("kind", ["ez", "full"])
def test_only_a_reset_or_another_model_sets_up_again(daemon, simulator, tmp_path, wait_until, kind):
    chip = simulator("max17260", unconfigured=True, capacity="3350mAh")
    settings = model_settings(kind, tmp_path)
    gauged = daemon(config(simulated(chip, **settings)))
    wait_until_set_up(gauged, chip)
    chip.command("cycle 20")
    learned = learned_words(chip)

    gauged.restart()
    gauged.kill()
    gauged.start()
    gauged.reload(config(simulated(chip, IdleCurrent="7mA", **settings)))
    wait_until_set_up(gauged, chip)
    assert chip.command("get loads") == "1" and learned_words(chip) == learned

    # The cell is the same, so what was learned stays.
    gauged.reload(config(simulated(chip, FullHold="no", **settings)))
    wait_until(lambda: chip.peek(SOC_HOLD) == 0x0002)
    wait_until_set_up(gauged, chip)
    assert chip.command("get loads") == "2" and learned_words(chip) == learned

    gauged.stop()
    gauged.configure(config(simulated(chip, SenseResistor="10mOhm", DesignCapacity="2Ah")))
    gauged.start()
    gauged.wait_for(Trusted=True, ChargeDesignMilliampHours=2000, ChargeFullMilliampHours=2000)


def test_battery_is_unknown_while_it_is_set_up(daemon, simulator, signals):
    chip = simulator("max17260", capacity="3350mAh", charge="60%", speed=5)
    gauged = daemon(config(simulated(chip, **EZ)))
    states = [wait_until_set_up(gauged, chip)]
    earlier = len(signals.changes(battery_path("main"), BATTERY))

    chip.command("reset")
    wait_until_set_up(gauged, chip)

    for change in signals.changes(battery_path("main"), BATTERY)[earlier:]:
        states.append({**states[-1], **change})
    unknown = [state for state in states if math.isnan(state["Percentage"])]
    assert unknown and all(state["State"] == "unknown" and state["Present"] for state in unknown)
    assert not any(state["Percentage"] < 40 or state["ChargeDesignMilliampHours"] < 3350 for state in states)


@pytest.mark.parametrize("settings, remedy",
                         [({}, "DesignCapacity="), ({**EZ, "ReadOnly": "yes"}, "read-only")],
                         ids=["no-model", "read-only"])
def test_gauge_left_alone_is_published_but_not_trusted(daemon, simulator, wait_until, settings, remedy):
    chip = simulator("max17260")
    gauged = daemon(config(simulated(chip, SenseResistor="10mOhm", **settings)))
    gauged.wait_for(Trusted=True)

    chip.command("reset")
    chip.command("advance 2s")
    gauged.wait_for(Trusted=False, ChargeDesignMilliampHours=1500)
    properties = gauged.next_poll()

    assert remedy in properties["Problem"] and properties["Percentage"] > 0
    assert chip.peek(STATUS) & POR and chip.command("get loads") == "0"
    assert "ReadOnly" not in settings or chip.command("get writes") == "0"
    (warning,) = wait_until(lambda: gauged.log_lines("not trusted"))
    assert remedy in warning


@pytest.mark.parametrize("part", ["max17201", "max17260", "max17301", "max17332", "max20357"])
def test_reset_puts_volatile_settings_back(daemon, simulator, wait_until, part):
    valrt_th = 0x01
    chip = simulator(part, capacity="400mAh", current="-50mA")
    gauged = daemon(config(simulated(chip, Chip=part, AlertVoltageLow="3.2V", AlertVoltageHigh="4.3V")))
    wait_until(lambda: chip.peek(valrt_th) == 215 << 8 | 160)

    chip.command("reset")
    wait_until(lambda: chip.peek(valrt_th) == 215 << 8 | 160)
    assert gauged.next_poll()["Present"]


def test_restore_option_undoes_what_a_crash_left(daemon, simulator, run_gauged, tmp_path):
    chip = simulator("max17260", unconfigured=True)
    text = config(simulated(chip, **model_settings("full", tmp_path)))
    gauged = daemon(text)
    wait_until_set_up(gauged, chip)
    refused = run_gauged(text, "--restore")
    assert refused.returncode == 1 and "stop it first" in refused.stderr

    gauged.stop()
    for register, word in [(HIB_CFG, 0), (CONFIG2, 0x0658), (LOCK1, 0x0059), (LOCK2, 0x00c4)]:
        chip.write(0x36, register, word)
    assert chip.command("get locked") == "0"

    assert run_gauged(text + section("Battery empty", Bus="sim:absent"), "--restore").returncode == 0
    assert chip.command("get locked") == "1" and holds(chip, MODEL_WORDS["full"])
    assert chip.peek(CONFIG2) == 0x3658
