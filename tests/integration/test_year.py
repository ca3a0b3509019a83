"""A year of use in a minute or two. The daemon's clocks are moved on."""

import os
import re
from collections import namedtuple
from pathlib import Path

import pytest

from harness import history
from harness.daemon import config, section, simulated
from harness.learning import call_learned, model_settings
from harness.logind import Logind
from harness.rough_board import rough_board
from harness.supply import upower_device
from harness.waiting import wait_until

DAYS, WARM_UP_DAYS, RAW_DAYS = 365, 120, 30
# Each lasts three hours, which the chips live through in half an hour. 2400 mAh go out and come back.
DAY = ("-1.2A",) * 4 + ("2A",) * 3 + ("0",)
HOURS = 24 // len(DAY)
# The heap's is what 40 bytes a day come to. Pages come and go with where the allocator puts things.
HEAP_SLACK_KB, PAGES_SLACK_KB = 8, 192
# glibc keeps up to 235 kB of freed blocks for each thread, counts them as in use, and is slow to get there.
NO_THREAD_CACHE = {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}

Usage = namedtuple("Usage", "heap_kb private_dirty_kb threads descriptors")


def usage(pid, heap_bytes):
    """Pages of files are left out: they count as dirty only until the kernel has written them."""
    process = Path(f"/proc/{pid}")
    mappings = re.findall(r"(?ms)^Private_Dirty: +(\d+).*?^Anonymous: +(\d+)",
                          (process / "smaps").read_text())
    return Usage(heap_bytes // 1024, sum(min(map(int, sizes)) for sizes in mappings),
                 len(os.listdir(process / "task")), len(os.listdir(process / "fd")))


def growth(usages):
    """Between the least of the first and of the last month, which leaves out what is in use for a moment."""
    first, last = (Usage(*map(min, zip(*month))) for month in (usages[:30], usages[-30:]))
    print(f"after warm-up: {first}\nat the end:    {last}")
    return [name for name, slack in zip(Usage._fields, (HEAP_SLACK_KB, PAGES_SLACK_KB, 0, 0))
            if getattr(last, name) > getattr(first, name) + slack]


class Household:
    def __init__(self, simulator, daemon, directory):
        self.knobs = rough_board(directory)
        self.main = simulator("max17260", capacity="3350mAh", charge="95%")
        self.spare = simulator("max17301", charge="95%", serial=2)
        main = simulated(self.main, **model_settings("ez", directory), AlertGpio=f"sim:{self.main.socket}")
        self.texts = [config(main, spare, section("Desktop", UPower="replace"), poll="10ms")
                      for spare in ("", simulated(self.spare, "spare"))]
        self.gauged = daemon(self.texts[1], self.knobs.env | NO_THREAD_CACHE)

    def wait_for_polls(self):
        for name in "main", "spare":
            since = self.gauged.properties(name)["UpdateTimeUSec"]
            wait_until(lambda: (now := self.gauged.properties(name))["Trusted"]
                       and now["UpdateTimeUSec"] > since)

    def live(self, day):
        gauged = self.gauged
        for current in DAY:
            for chip in self.main, self.spare:
                chip.command(f"set current {current}")
                chip.command("advance 30min")
            self.knobs.uptime_shift += HOURS * 3600
            self.wait_for_polls()

        self.spare.command("fault OVP on")
        wait_until(lambda: gauged.properties("spare")["Faults"])
        self.spare.command("fault OVP off")

        assert history.samples(gauged, points=50)
        history.sessions(gauged)
        call_learned(gauged, "List")
        upower_device(gauged.bus, "battery_main").call("GetHistory", "suu", "charge", 86400, 50)

        if day % 7 == 0:
            self.main.command("reset")
            self.spare.command(f"swap {2 + day % 2}")
            for text in self.texts:
                gauged.reload(text)
        if day % 30 == 0:
            assert history.events(gauged)

        # SQLite's cache fills up to its bound as the database grows. The store gives it back when it has
        # been idle for a second, which it must be woken to notice.
        self.knobs.uptime_shift += 2
        call_learned(gauged, "List")
        self.wait_for_polls()


@pytest.mark.long
def test_a_year_leaves_nothing_behind(simulator, daemon, system_bus, run_dir, cleanup):
    logind = cleanup.enter_context(Logind(system_bus, run_dir))
    household = Household(simulator, daemon, run_dir)
    usages = []

    for day in range(DAYS):
        household.live(day)
        usages.append(usage(household.gauged.process.pid, household.knobs.heap_bytes()))
    household.gauged.stop()

    days = dict(history.sql(history.database(household.gauged),
                            "SELECT tier, count(DISTINCT time_ms / 86400000) FROM samples "
                            "JOIN places USING (pack) WHERE battery = 'main' GROUP BY tier"))
    assert days[4] >= DAYS and days[0] <= RAW_DAYS + 3, "a year has passed, and was pruned"
    assert not logind.actions
    assert not growth(usages[WARM_UP_DAYS:])


@pytest.mark.long
def test_growth_would_be_seen():
    with open(os.devnull):
        before = [usage(os.getpid(), 0)]
        leak = bytes(range(256)) * 65536
        with open(os.devnull):
            grown = growth(before * 30 + [usage(os.getpid(), len(leak))] * 30)
    assert leak and grown == ["heap_kb", "private_dirty_kb", "descriptors"]
