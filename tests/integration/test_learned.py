"""Saving and restoring what a gauge has learned, and telling packs apart."""

import re

import pytest

from harness.daemon import config, simulated
from harness.history import events
from harness.learning import (CYCLES, EZ, FULL_CAP_NOM, MODEL_WORDS, POR, RCOMP0, STATUS, call_learned,
                              learned_words, model_settings, saved_sets, wait_until_set_up)
from harness.waiting import wait_until

CELL = {"capacity": "3350mAh", "current": "-50mA"}
BOARD = {**EZ, "GaugeLocation": "board", "Thermistor": "3435"}


def learn(gauged, chip, cycles):
    """Age the cell, and return the learned words once gauged has saved them by itself."""
    chip.command(f"cycle {cycles}")
    words = learned_words(chip)
    wait_until(lambda: any(words.items() <= s["words"].items() for s in saved_sets(gauged)[:1]),
               lambda: f"{words} in {saved_sets(gauged)}")
    gauged.next_poll()
    return words


def wait_for_words(gauged, chip, words):
    wait_until(lambda: learned_words(chip) == words, lambda: f"{words}, not {learned_words(chip)}")
    wait_until_set_up(gauged, chip)
    assert learned_words(chip) == words


def wait_for_other_pack(gauged, former):
    wait_until(lambda: gauged.properties()["Pack"] not in (former, ""), "another pack")
    gauged.next_poll()
    return gauged.wait_for(Trusted=True)


@pytest.fixture
def start(daemon, simulator):
    def start_both(part="max17260", settings=EZ):
        chip = simulator(part, unconfigured=True, **CELL)
        gauged = daemon(config(simulated(chip, **settings)))
        wait_until_set_up(gauged, chip)
        return gauged, chip

    return start_both


@pytest.mark.parametrize("kind", MODEL_WORDS)
def test_learning_outlasts_the_loss_of_all_power(start, tmp_path, kind):
    gauged, chip = start(settings=model_settings(kind, tmp_path))
    words = learn(gauged, chip, 40)

    gauged.kill()
    chip.command("reset")
    gauged.start()

    wait_for_words(gauged, chip, words)
    assert gauged.properties()["Cycles"] == 40


def test_saved_when_bit_6_of_cycles_toggles_and_on_exit(start):
    gauged, chip = start()
    learn(gauged, chip, 1)

    for word, saved in [(127, 100), (128, 128), (191, 128)]:
        chip.poke(CYCLES, word)
        gauged.wait_for(Cycles=word / 100)
        gauged.next_poll()
        wait_until(lambda: saved_sets(gauged)[0]["words"]["Cycles"] == saved)

    gauged.restart()
    wait_until_set_up(gauged, chip)
    assert [(s["reason"], s["cycles"]) for s in saved_sets(gauged)[:3]] == [
        ("exit", 1.91), ("learned", 1.28), ("learned", 1)]


def test_implausible_set_is_not_saved(start, gaugectl):
    gauged, chip = start()
    words = learn(gauged, chip, 5)

    chip.poke(FULL_CAP_NOM, 0x0003)
    gauged.next_poll()
    assert "FullCapNom" in gaugectl("learned", "save", status=1).stderr

    chip.command("reset")
    wait_for_words(gauged, chip, words)


def test_max1720x_gets_back_only_what_is_newer_than_its_own(start):
    n_cycles = 0x1a4
    gauged, chip = start("max17201", {})
    words = learn(gauged, chip, 4)

    chip.command("reset")
    wait_for_words(gauged, chip, words)

    # Nothing was burnt: without gauged the chip comes up with its old copy.
    gauged.stop()
    chip.command("reset")
    assert chip.peek(n_cycles) == 0

    chip.command("advance 2s")
    chip.command("cycle 12")
    chip.command("reset")
    chip.command("advance 2s")
    own = learned_words(chip)
    assert own["Cycles"] > words["Cycles"]
    gauged.start()
    wait_for_words(gauged, chip, own)


def test_imported_count_is_rounded_to_the_registers_step(start):
    gauged, chip = start("max17201", {})
    learn(gauged, chip, 4)
    newest = saved_sets(gauged)[0]

    call_learned(gauged, "Import", "ssda{sq}b", newest["pack"], newest["model"], 8.1, newest["words"], False)
    assert chip.peek(CYCLES) == 8 / 0.16


@pytest.mark.parametrize("part", ["max17301", "max17332"])
def test_other_nonvolatile_chips_are_only_archived(start, gaugectl, part):
    gauged, chip = start(part, {})
    chip.command("cycle 3")

    wait_until(lambda: [s for s in saved_sets(gauged) if s["cycles"] == 3])
    assert gaugectl.json("learned")["restorable"] is False
    assert "archives" in gaugectl("learned", "restore", status=1).stderr


@pytest.mark.parametrize("part, settings", [("max17260", EZ), ("max17201", {})])
def test_swapped_pack_inherits_nothing_and_gets_its_own_back(start, part, settings):
    gauged, chip = start(part, settings)
    words, first = learn(gauged, chip, 4), gauged.properties()["Pack"]

    chip.command("swap 2")
    assert wait_for_other_pack(gauged, first)["Cycles"] == 0
    assert chip.peek(RCOMP0) != words["RComp0"]
    learn(gauged, chip, 30)

    gauged.stop()
    chip.command("swap 1")
    chip.command("reset")
    gauged.start()
    wait_for_words(gauged, chip, words)
    assert {s["pack"] for s in saved_sets(gauged)} == {first}
    assert max(s["cycles"] for s in saved_sets(gauged)) == 4


def test_board_gauge_follows_the_packs_name(start):
    gauged, chip = start(settings={**BOARD, "PackName": "red"})
    words, red = learn(gauged, chip, 30), gauged.properties()["Pack"]

    gauged.reload(config(simulated(chip, PackName="blue", **BOARD)))
    blue = wait_for_other_pack(gauged, red)
    assert (blue["Cycles"], blue["ChargeFullMilliampHours"]) == (0, 3350) and "blue" in blue["Pack"]

    gauged.reload(config(simulated(chip, PackName="red", **BOARD)))
    wait_for_words(gauged, chip, words)


@pytest.mark.parametrize("absence", ["seen", "between-polls", "while-stopped"])
def test_board_gauge_starts_afresh_after_a_removal(start, gaugectl, absence):
    gauged, chip = start(settings={**BOARD, "PackName": "red", "DetectRemoval": "yes"})
    words, red = learn(gauged, chip, 30), gauged.properties()["Pack"]

    if absence == "while-stopped":
        gauged.stop()
    if absence == "between-polls":
        chip.poke(STATUS, 0x8800)
    else:
        chip.command("remove")
        if absence == "seen":
            gauged.wait_for(Present=False)
        chip.command("insert")
    if absence == "while-stopped":
        gauged.start()

    wait_for_other_pack(gauged, red)
    gauged.wait_for(Trusted=True, Cycles=0, ChargeFullMilliampHours=3350)

    gaugectl("learned", "restore", "--number", 9999, status=1)
    assert gauged.next_poll()["Pack"] != red

    gaugectl("learned", "restore")
    wait_for_words(gauged, chip, words)
    gauged.wait_for(Pack=red)


def test_cycles_count_on_past_the_registers_limit(start):
    gauged, chip = start()

    for total in range(40, 1440, 40):
        chip.command("cycle 40")
        wait_until(lambda: saved_sets(gauged)[0]["cycles"] == total, lambda: saved_sets(gauged)[0])
        gauged.next_poll()
        gauged.wait_for(Cycles=total)

    gauged.kill()
    chip.command("reset")
    gauged.start()
    assert wait_until_set_up(gauged, chip)["Cycles"] == 1400


def test_gaugectl_saves_restores_and_forgets(start, gaugectl):
    gauged, chip = start()
    older = learn(gauged, chip, 10)
    number = saved_sets(gauged)[0]["number"]
    newer = learn(gauged, chip, 10)

    chip.poke(RCOMP0, 0x0077)
    saved = gaugectl.json("learned", "save", "main")["sets"][0]
    assert (saved["reason"], saved["words"]) == ("request", {**newer, "RComp0": 0x0077})
    assert saved["charge_full_mah"] == newer["FullCapRep"] / 2
    assert "request" in gaugectl("learned", "show").stdout

    assert "no such set" in gaugectl("learned", "restore", "--number", 9999, status=1).stderr
    gaugectl("learned", "restore", "--number", number)
    assert learned_words(chip) == {**older, "Cycles": newer["Cycles"]}

    assert "--confirm" in gaugectl("learned", "forget", status=2).stderr
    assert saved_sets(gauged)
    assert gaugectl.json("learned", "forget", "--confirm")["sets"] == []
    gauged.wait_for(Trusted=True, Cycles=0, ChargeFullMilliampHours=3350)


def test_gaugectl_carries_a_set_to_another_board(start, gaugectl, tmp_path):
    gauged, chip = start()
    words, first = learn(gauged, chip, 25), gauged.properties()["Pack"]
    path, damaged = tmp_path / "pack.learned", tmp_path / "damaged.learned"
    gaugectl("learned", "export", "--file", path)
    assert gaugectl("learned", "export").stdout == path.read_text()
    assert gaugectl.json("learned", "export")["words"] == words

    chip.command("swap 2")
    wait_for_other_pack(gauged, first)
    fresh, model = learned_words(chip), gaugectl.json("learned")["model"]
    assert "--any-pack" in gaugectl("learned", "import", "--file", path, status=1).stderr
    for old, new, cause in [(model, "0123", "model"), ("FullCapNom=.*", "FullCapNom=0x0001", "plausible")]:
        damaged.write_text(re.sub(old, new, path.read_text()))
        assert cause in gaugectl("learned", "import", "--file", damaged, "--any-pack", status=1).stderr
    assert learned_words(chip) == fresh

    gaugectl("learned", "import", "--file", path, "--any-pack")
    assert learned_words(chip) == words
    chip.command("reset")
    wait_for_words(gauged, chip, words)


def test_reset_that_a_boot_loader_covered_up_loses_nothing(start):
    gauged, chip = start()
    words = learn(gauged, chip, 30)

    gauged.stop()
    chip.command("reset")
    chip.command("advance 1s")
    for register, word in {**MODEL_WORDS["ez"], 0xdb: 0x8000, STATUS: chip.peek(STATUS) & ~POR}.items():
        chip.write(0x36, register, word)
    chip.command("advance 1s")
    gauged.start()

    wait_for_words(gauged, chip, words)


def test_old_generations_are_dropped(start):
    gauged, chip = start()
    for rcomp0 in range(0x100, 0x128):
        chip.poke(RCOMP0, rcomp0)
        call_learned(gauged, "Save")

    assert [s["words"]["RComp0"] for s in saved_sets(gauged)] == list(range(0x127, 0x107, -1))


def test_pack_is_recognised_though_a_crash_left_the_model_unlocked(start):
    gauged, chip = start()
    words, pack = learn(gauged, chip, 30), gauged.properties()["Pack"]

    gauged.kill()
    chip.command("reset")
    chip.command("advance 1s")
    chip.write(0x36, 0x62, 0x0059)
    chip.write(0x36, 0x63, 0x00c4)
    gauged.start()

    wait_for_words(gauged, chip, words)
    assert gauged.properties()["Pack"] == pack


@pytest.mark.parametrize("restart", [False, True])
def test_leaving_read_only_is_no_swap(daemon, simulator, restart):
    chip = simulator("max17260", **CELL)
    gauged = daemon(config(simulated(chip, ReadOnly="yes")))
    gauged.wait_for(Pack="name:main")

    gauged.configure(config(simulated(chip, **EZ)))
    gauged.restart() if restart else gauged.reload()
    wait_until(lambda: gauged.properties()["Pack"].startswith("serial:"))
    assert events(gauged, "swap") == []
