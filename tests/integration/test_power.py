"""gaugectl power."""

import subprocess

import pytest

from harness.daemon import config, simulated
from harness.waiting import TIMEOUT, wait_until

PARTS = ["max17201", "max17260", "max17301", "max17332"]
CONFIG = {"max17201": 0x01D, "max17260": 0x01D, "max17301": 0x00B, "max17332": 0x00B}
CONFIG2 = {"max17201": 0x0BB, "max17301": 0x0AB, "max17332": 0x0AB}
POR_CMD = {"max17201": 1 << 0, "max17301": 1 << 15, "max17332": 1 << 15}
MISC_CFG, QUICK_START = 0x02B, 1 << 10
COMMAND, FULL_RESET = 0x060, 0x000F
COMM_STAT, CHG_OFF, DIS_OFF = 0x061, 1 << 8, 1 << 9
HIB_CFG, EN_HIB = 0x0BA, 1 << 15
N_PROT_CFG, CM_OVR_EN = 0x1D7, 1 << 10
SHDN = 1 << 7


@pytest.fixture
def start(daemon, simulator):
    """Another battery's polls show time passing while the first is silent."""
    def start_all(part, overridable=False):
        chip = simulator(part)
        if part in ("max17301", "max17332"):
            chip.poke(N_PROT_CFG, chip.peek(N_PROT_CFG) & ~CM_OVR_EN | CM_OVR_EN * overridable)
        gauged = daemon(config(simulated(chip), simulated(simulator("max17260"), "other")))
        confirm = f"--confirm={wait_until(lambda: gauged.properties()['Serial'], 'the serial number')}"
        chip.log()
        return gauged, chip, confirm

    return start_all


def written(chip, register):
    """The words written there since the log was last read."""
    return [int(line.split()[3], 16) for line in chip.log() if line.startswith(f"36 w {register:02x} ")]


@pytest.mark.parametrize("part", ["max17201", "max17260"])
def test_hibernate(start, gaugectl, part):
    gauged, chip, _ = start(part)
    before = chip.peek(HIB_CFG)
    gaugectl("power", "hibernate", "off", "main")
    gauged.next_poll()
    assert chip.peek(HIB_CFG) == before & ~EN_HIB
    gaugectl("power", "hibernate", "on", "main")
    assert chip.peek(HIB_CFG) == before | EN_HIB


@pytest.mark.parametrize("part", CONFIG2)
def test_restart(start, gaugectl, part):
    gauged, chip, _ = start(part)
    gaugectl("power", "restart", "main")
    assert sum(bool(word & POR_CMD[part]) for word in written(chip, CONFIG2[part])) == 1
    assert gauged.next_poll()["Present"]


def test_quick_start(start, gaugectl):
    _, chip, _ = start("max17260")
    before = chip.peek(MISC_CFG)
    gaugectl("power", "quick-start", "main")
    assert written(chip, MISC_CFG) == [before | QUICK_START]


@pytest.mark.parametrize("part", PARTS)
def test_reset(start, gaugectl, part):
    gauged, chip, confirm = start(part)
    assert confirm in gaugectl("power", "reset", "main", status=1).stderr
    gaugectl("power", "reset", "main", "--confirm=1234", status=1)
    assert FULL_RESET not in written(chip, COMMAND)

    gaugectl("power", "reset", "main", confirm)
    assert written(chip, COMMAND).count(FULL_RESET) == 1
    chip.command("advance 3s")
    assert gauged.next_poll()["Present"]


@pytest.mark.parametrize("part, word", zip(PARTS, ["shutdown", "shutdown", "ship", "ship"]))
def test_bus_is_quiet_from_shutdown_to_wake(start, gaugectl, binaries, part, word):
    gauged, chip, confirm = start(part)
    assert confirm in gaugectl("power", word, "main", status=1).stderr
    assert not chip.peek(CONFIG[part]) & SHDN

    gaugectl("power", word, "main", confirm)
    assert any(word & SHDN for word in written(chip, CONFIG[part]))
    gauged.wait_for(Present=False)
    gaugectl("estimate", "main", "--load", "1A", status=1)
    gauged.reload()
    gauged.next_poll("other")
    gauged.stop()
    subprocess.run([binaries.gauged, "--restore", "--config", gauged.config_path,
                    "--state-dir", gauged.state_dir], check=True, timeout=TIMEOUT)
    gauged.start()
    gauged.next_poll("other")
    assert chip.log() == []

    chip.command("advance 5min")
    gaugectl("power", "wake", "main")
    chip.command("advance 3s")
    gauged.wait_for(Present=True)


@pytest.mark.parametrize("part", ["max17301", "max17332"])
def test_fets(start, gaugectl, part):
    gauged, chip, confirm = start(part, overridable=True)

    def held_off():
        gauged.next_poll()
        return chip.peek(COMM_STAT) & (CHG_OFF | DIS_OFF)

    assert confirm in gaugectl("power", "fets", "main", "--discharge", "off", status=1).stderr
    assert held_off() == 0
    gaugectl("power", "fets", "main", "--charge", "off")
    assert held_off() == CHG_OFF
    gaugectl("power", "fets", "main", "--discharge", "off", confirm)
    assert held_off() == DIS_OFF
    gaugectl("power", "fets", "main")
    assert held_off() == 0

    gaugectl("power", "fets", "main", "--charge", "off", "--discharge", "off", confirm)
    assert held_off() == CHG_OFF | DIS_OFF
    gauged.stop()
    assert chip.peek(COMM_STAT) & (CHG_OFF | DIS_OFF) == 0


@pytest.mark.parametrize("part, arguments, complaint", [
    ("max17301", ("hibernate", "on"), "nHibCfg"),
    ("max17260", ("restart",), "has no restart"),
    ("max17201", ("quick-start",), "has no quick start"),
    ("max17260", ("fets", "--charge", "off"), "FET"),
    ("max17301", ("fets", "--charge", "off"), "CmOvrEn"),
])
def test_chip_without_it(start, gaugectl, part, arguments, complaint):
    start(part)
    assert complaint in gaugectl("power", *arguments, "main", status=1).stderr
