"""A fault at each transfer of set-up and of restore must end in a whole gauge.

Several chips share a daemon, and each takes the fault at another transfer. The daemon polls only when
asked, so the transfers come in the same order each time.

All transfers take some minutes, so the suite takes every seventh. GAUGED_SWEEP_STEP=1 takes all.
"""

import contextlib
import itertools
import os
import re
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from gi.repository import GLib

from harness.alerts import ALERTS
from harness.daemon import BATTERY, battery_path, config, section, simulated
from harness.learning import (CONFIG2, CONFIG2_OUTPUTS, MODEL_WORDS, POR, STATUS, call_learned,
                              learned_words, model_settings, peek_all, saved_sets)
from harness.system_bus import PROPERTIES
from harness.waiting import wait_until

STEP = int(os.environ.get("GAUGED_SWEEP_STEP", 7))
LANES = 8
# The driver tries a transfer three times, so it takes three NAKs to reach a failure path.
FAULTS = {"reset": "reset", "kill": "hold", "nak": "nak 3"}
# Far fewer would mean that the sweep has missed the procedure.
TRANSFERS_MIN = 50

LESSONS = [{"RComp0": 0x0061, "TempCo": 0x2041, "FullCapRep": 0x1700, "FullCapNom": 0x1780},
           {"RComp0": 0x0075, "TempCo": 0x2152, "FullCapRep": 0x1500, "FullCapNom": 0x1590}]
CYCLES = 100


def lesson_in(words):
    return {name: words[name] for name in LESSONS[0]}


class Lane:
    """One battery. Its chip holds one of LESSONS, and the store holds both."""

    def __init__(self, gauged, name, chip, kind):
        self.gauged, self.name, self.chip = gauged, name, chip
        self.model_words = MODEL_WORDS.get(kind, {})
        self.cycles_word = CYCLES * 100 // (16 if kind == "max1720x" else 1)
        self.began_usec = 0
        self.request = self.asked_for = None

    def teach(self):
        self.gauged.wait_for(self.name, Trusted=True)
        call_learned(self.gauged, "Save", name=self.name)
        first = saved_sets(self.gauged, self.name)[0]
        for lesson in LESSONS:
            call_learned(self.gauged, "Import", "ssda{sq}b", first["pack"], first["model"], CYCLES,
                         {**first["words"], **lesson}, False, name=self.name)
        self.pack, self.lesson = first["pack"], LESSONS[-1]

    def stored_sets(self):
        """The number and lesson of each, newest first. Python takes too long over D-Bus's answer."""
        (path,) = self.gauged.state_dir.glob("*.db")
        with contextlib.closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as db:
            rows = db.execute("SELECT id, words FROM learned WHERE pack = ? ORDER BY id DESC", [self.pack])
            for number, text in rows:
                yield number, lesson_in({k: int(v, 16) for k, v in re.findall(r"(\w+)=(\w+)", text)})

    def get(self, key):
        return self.gauged.call(battery_path(self.name), PROPERTIES, "Get", "ss", BATTERY, key)[0]

    def poll(self):
        self.gauged.call(battery_path(self.name), ALERTS, "ResetLimits")

    def restore(self, number):
        with contextlib.suppress(GLib.Error):
            call_learned(self.gauged, "Restore", "x", number, name=self.name)
            return True

    def begin(self, occasion, injection, pool):
        self.began_usec = time.time_ns() // 1000
        self.chip.log()
        self.chip.command(injection)
        if occasion == "after-reset":
            self.chip.command("reset")
            self.poll()
        else:
            number, self.asked_for = next(s for s in self.stored_sets() if s[1] != self.lesson)
            self.request = pool.submit(self.restore, number)

    def is_at_rest(self):
        if self.request:
            return self.request.done()
        return (not self.chip.peek(STATUS) & POR and self.get("UpdateTimeUSec") > self.began_usec
                and self.get("Trusted"))

    def meets_fault(self):
        def struck():
            return self.chip.command("get injections") == "0"

        wait_until(lambda: struck() or self.is_at_rest(), f"the fault at {self.name}")
        met = struck()
        self.chip.command("inject off")
        return met

    def defects(self):
        if self.chip.peek(STATUS) & POR or not self.get("Trusted"):
            return {"not set up": True}

        # A request that failed may or may not have been taken up, but never by halves.
        allowed = [self.lesson]
        if self.request:
            allowed = [self.asked_for] if self.request.result() else LESSONS

        words, (_, stored) = learned_words(self.chip), next(self.stored_sets())
        found = {
            "model": peek_all(self.chip, self.model_words).items() - self.model_words.items(),
            "outputs off": self.model_words and ~self.chip.peek(CONFIG2) & CONFIG2_OUTPUTS,
            "learned": lesson_in(words) not in allowed and words,
            "cycles": not 0 <= words["Cycles"] - self.cycles_word <= 10 and words,
            "stored": stored != lesson_in(words) and stored,
            "violations": self.chip.violations(),
        }
        if not any(found.values()):
            self.lesson = lesson_in(words)
        return {name: defect for name, defect in found.items() if defect}

    def check(self, transfer):
        def is_whole():
            defects = self.defects()
            # Only a poll finds a reset that came after the last look, or makes up for one that failed.
            if defects and (self.get("Trusted") or self.get("Stale")):
                self.poll()
            return not defects

        def describe():
            return (f"a whole gauge after a fault at transfer {transfer}, not {self.defects()}; "
                    f"it came after {self.chip.log()[:transfer][-8:]}")

        if self.request:
            self.request.result()
        wait_until(is_whole, describe)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("occasion", ["after-reset", "on-request"])
@pytest.mark.parametrize("kind", [*MODEL_WORDS, "max1720x"])
def test_fault_at_every_transfer(daemon, simulator, tmp_path, kind, occasion, fault):
    part, settings = ("max17201", {}) if kind == "max1720x" else ("max17260", model_settings(kind, tmp_path))
    chips = {f"lane{n}": simulator(part, serial=n + 1, capacity="3350mAh", current="-50mA")
             for n in range(LANES)}
    gauged = daemon(config(*(simulated(chip, name, **settings) for name, chip in chips.items()),
                           section("Desktop", UPower="no"), poll="1h", sample="1h"))
    lanes = [Lane(gauged, name, chip, kind) for name, chip in chips.items()]
    swept = 0

    for lane in lanes:
        lane.teach()

    with ThreadPoolExecutor(LANES) as pool:
        for first in itertools.count(1, LANES * STEP):
            turns = list(zip(itertools.count(first, STEP), lanes))
            for transfer, lane in turns:
                lane.begin(occasion, f"inject {transfer} {FAULTS[fault]}", pool)
            met = [lane.meets_fault() for lane in lanes]

            if fault == "kill":
                gauged.kill()
                gauged.start()
            for transfer, lane in turns:
                lane.check(transfer)

            swept += sum(met)
            if not any(met[-2:]):
                break

    print(f"swept {swept} transfers")
    assert swept * STEP >= TRANSFERS_MIN
