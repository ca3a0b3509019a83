"""gaugectl nv, and ShadowFile=."""

from pathlib import Path

import pytest

from harness.daemon import config, simulated
from harness.waiting import wait_until

PARTS = ["max17201", "max17301", "max17332"]
N_VEMPTY = 0x19E
# VE, bits 15:7, counts 10 mV, and VR 40 mV: 3.1 V and 3.6 V.
EMPTY_AT_3V1 = 310 << 7 | 90
COPY = "0x36: irreversible command E904h"


@pytest.fixture
def start(daemon, simulator):
    def start_both(part, **settings):
        chip = simulator(part, speed=1, current="0mA")
        gauged = daemon(config(simulated(chip, **settings)))
        return gauged, chip, f"--confirm={gauged.wait_for(Present=True, Trusted=True)['Serial']}"

    return start_both


@pytest.fixture
def settings(run_dir):
    def write(text="nVEmpty.VE=310\nnVEmpty.VR=90\n"):
        path = run_dir / "settings.nv"
        path.write_text(text)
        return path

    return write


def spent(chip):
    return int(chip.command("get copies")), int(chip.command("get locks"))


def expect_violations(chip, *expected):
    chip.allow_violations = True
    assert chip.violations() == list(expected)


@pytest.mark.parametrize("part", PARTS)
def test_export_edit_try_and_revert(start, gaugectl, settings, part):
    _, chip, _ = start(part)
    stored = chip.peek(N_VEMPTY)
    shown = gaugectl.json("nv", "show")
    assert (shown["chip"], shown["writes_left"], shown["locks"]) == (part, 7, [])
    assert all(setting["word"] == chip.peek(setting["address"]) for setting in shown["settings"])

    path = settings("")
    gaugectl("nv", "export", path)
    assert gaugectl.json("nv", "diff", path)["changes"] == []

    settings(path.read_text() + "nVEmpty.VE=310\nnVEmpty.VR=90\n")
    [change] = gaugectl.json("nv", "diff", path)["changes"]
    assert (change["from"]["word"], change["to"]["word"]) == (stored, EMPTY_AT_3V1)
    assert chip.peek(N_VEMPTY) == stored

    gaugectl("nv", "try", path)
    assert chip.peek(N_VEMPTY) == EMPTY_AT_3V1
    assert "VE=3.1V VR=3.6V" in gaugectl("nv").stdout

    gaugectl("nv", "revert")
    assert (chip.peek(N_VEMPTY), spent(chip)) == (stored, (0, 0))


@pytest.mark.parametrize("part", PARTS)
def test_nothing_is_spent_without_confirmation(start, gaugectl, settings, part):
    _, chip, confirm = start(part)
    stored = chip.peek(N_VEMPTY)

    for arguments, shown in ((("commit", settings()), "VE=3.1V"), (("lock", 3), "LOCK3")):
        refused = gaugectl("nv", *arguments, status=1)
        assert shown in refused.stdout and "Writes left: 7" in refused.stdout and confirm in refused.stderr
        assert "not this chip" in gaugectl("nv", *arguments, "--confirm=yes", status=1).stderr

    traffic = gaugectl.json("nv", "commit", settings(), "--dry-run", confirm)["traffic"]
    assert traffic.index(f"0b w 9e {EMPTY_AT_3V1:04x}") < traffic.index("36 w 60 e904")
    assert "36 w 60 6a14\n" in gaugectl("nv", "lock", 3, 5, "--dry-run", confirm).stdout
    assert (chip.peek(N_VEMPTY), spent(chip)) == (stored, (0, 0))


@pytest.mark.parametrize("part", PARTS)
def test_commit_stores_the_file_alone_and_lock_keeps_it(start, gaugectl, settings, part):
    gauged, chip, confirm = start(part)
    stored, x_table = chip.peek(N_VEMPTY), chip.peek(0x180)
    gaugectl("nv", "try", settings("nXTable0=0x1234\n"))

    backup = Path(gaugectl.json("nv", "commit", settings(), confirm)["backup"])
    assert backup.is_relative_to(gauged.state_dir)
    assert f"nVEmpty=0x{stored:04x}" in backup.read_text()
    assert f"nXTable0=0x{x_table:04x}" in backup.read_text()

    chip.command("reset")
    assert (chip.peek(N_VEMPTY), chip.peek(0x180), spent(chip)) == (EMPTY_AT_3V1, x_table, (1, 0))
    gauged.next_poll()
    gauged.wait_for(Trusted=True)
    assert "stored already" in gaugectl("nv", "commit", settings(), confirm, status=1).stderr

    gaugectl("nv", "lock", 3, confirm)
    shown = gaugectl.json("nv", "show")
    assert (shown["writes_left"], shown["locks"], spent(chip)) == (6, [3], (1, 1))
    assert "locked for good" in gaugectl("nv", "try", backup, status=1).stderr
    expect_violations(chip, COPY, "0x36: irreversible command 6A04h")


@pytest.mark.parametrize("part", PARTS)
def test_failed_commit_spends_one_write(start, gaugectl, settings, part):
    _, chip, confirm = start(part)
    stored = chip.peek(N_VEMPTY)
    chip.command("next-write fails")

    assert "not repeated" in gaugectl("nv", "commit", settings(), confirm, status=1).stderr
    assert gaugectl.json("nv", "show")["writes_left"] == 6
    assert (chip.peek(N_VEMPTY), spent(chip)) == (stored, (1, 0))
    expect_violations(chip, COPY)


@pytest.mark.parametrize("part, unsafe", [
    ("max17201", {"nConfig.SHDN=1": "shut the gauge down", "nPackCfg.NCELLS=0": "no cells",
                  "nPackCfg=0x8c01": "no temperature", "nNVCfg1=0x4006": "enMtl"}),
    ("max17301", {"nJEITAV.RoomVoltage=100": "4.5 V", "nTPrtTh1.T4=90": "60 C", "nIPrtTh1.OCCP=0": "zero",
                  "nNVCfg1.enProt=0": "FET drivers", "nNVCfg1.enProtChksm=1": "checksum"}),
    ("max17332", {"nVChgCfg1.Room=100": "4.5 V", "nUVPrtTh=0xfdf0": "undervoltage",
                  "nI2CCfg=0x0020": "SDA_OUT", "nProtCfg.PFEn=1\nnPackCfg.THCfg=1": "same pin",
                  "nPackCfg.En1w=1": "I2C", "nNVCfg1.enProt=0": "FET drivers",
                  "nNVCfg1.enProtChksm=1": "checksum", "nChgCtrl1=0x4290": "423Eh"}),
])
def test_unsafe_values_are_refused(start, gaugectl, settings, part, unsafe):
    _, chip, confirm = start(part)
    before = [chip.peek(address) for address in range(0x1B0, 0x1E0)]
    nonsense = {"nRSense=0x0000": "nRSense is zero", "nVEmpty.VE=511": "empty voltage"}
    if part == "max17332":
        nonsense["nDesignCap.Count=0"] = "design capacity"

    for line, cause in (unsafe | nonsense).items():
        assert cause in gaugectl("nv", "try", settings(line), status=1).stderr
        assert cause in gaugectl("nv", "commit", settings(line), confirm, status=1).stderr

    assert ([chip.peek(address) for address in range(0x1B0, 0x1E0)], spent(chip)) == (before, (0, 0))


@pytest.mark.parametrize("part, line, overvoltage_rise_v", [("max17301", "nJEITAV.RoomVoltage=10", 0.05),
                                                            ("max17332", "nVChgCfg1.Room=20", 0.1)])
def test_safe_limit_reaches_the_protector(start, gaugectl, settings, part, line, overvoltage_rise_v):
    def overvoltage():
        return gaugectl.json("protector")["thresholds"]["overvoltage_v"]

    start(part)
    # The factory's field is 0, and it counts 5 mV.
    expected = pytest.approx(overvoltage() + overvoltage_rise_v)
    gaugectl("nv", "try", settings(line))
    wait_until(lambda: overvoltage() == expected, "the new limit")


def test_bad_files_and_arguments(start, gaugectl, settings):
    start("max17201")
    for text, cause in {
        "": "no setting in it",
        "nVEmpty=0x9b": ":1: '0x9b' is not a word",
        "\nnVEmty=0x9b5a": "did you mean nVEmpty",
        "nVEmpty.VE=512": "511",
        "nVEmpty.VX=1": "no field 'VX'",
        "nVEmpty=0x9b5a\nnvempty=0x9b5a": ":2: nVEmpty is already set",
        "nROMID0=0x0000": "no setting",
        "Chip=max17332\nnVEmpty=0x9b5a": "for a max17332",
    }.items():
        assert cause in gaugectl("nv", "try", settings(text), status=1).stderr

    for arguments in (("try",), ("lock",), ("lock", 6), ("try", settings(), "--dry-run")):
        gaugectl("nv", *arguments, status=2)


@pytest.mark.parametrize("part", PARTS)
def test_shadow_file_is_applied_after_each_reset(start, gaugectl, settings, part):
    _, chip, _ = start(part, Chip=part, ShadowFile=settings(f"nVEmpty=0x{EMPTY_AT_3V1:04x}\n"))
    wait_until(lambda: chip.peek(N_VEMPTY) == EMPTY_AT_3V1, "the first application")
    assert "ShadowFile=" in gaugectl("nv", "revert", status=1).stderr

    chip.command("reset")
    wait_until(lambda: chip.peek(N_VEMPTY) == EMPTY_AT_3V1, "the second application")
    assert spent(chip) == (0, 0)


def test_chip_without_such_memory(daemon, simulator, gaugectl, settings):
    daemon(config(simulated(simulator("max17260")))).wait_for(Present=True)
    path = settings()
    for arguments in (["show"], ["export"], ["diff", path], ["try", path], ["revert"],
                      ["commit", path], ["lock", 1]):
        assert "has no nonvolatile memory" in gaugectl("nv", *arguments, status=1).stderr
