"""Samples go to SQLite and come back through gaugectl history."""

import contextlib
import itertools
import sqlite3
import time

from harness.daemon import HISTORY, battery_path, config, simulated
from harness.paths import SOURCE


def query(gauged, sql):
    with contextlib.closing(sqlite3.connect(gauged.state_dir / "gauged.db")) as database:
        return database.execute(sql).fetchone()[0]


def runs(samples, key):
    return [value for value, _ in itertools.groupby(sample[key] for sample in samples)]


def test_history_outlives_the_daemon_and_follows_the_pack(daemon, simulator, gaugectl):
    chip = simulator("max17205", temperature=20)
    started = time.time()
    gauged = daemon(config(simulated(chip)))
    gauged.next_poll()
    before = gaugectl.json("history", "--points=0")["samples"]
    gauged.stop()

    assert query(gauged, "PRAGMA integrity_check") == "ok"
    assert query(gauged, "PRAGMA user_version") == len(list((SOURCE / "schema").glob("*.sql")))

    chip.command("set temperature 30")
    chip.command("advance 1s")
    gauged.configure(config(simulated(chip, "renamed")))
    gauged.start()
    gauged.next_poll("renamed")
    after = gaugectl.json("history", "--points=0")["samples"]

    assert before and after[:len(before)] == before
    assert runs(after, "temperature_c") == [20, 30]
    times = [sample["time"] for sample in after]
    assert times == sorted(times) and started - 1 <= times[0] and times[-1] <= time.time()


def test_killed_daemon_starts_again_with_its_history(daemon, simulator, gaugectl):
    gauged = daemon(config(simulated(simulator("max17301"))))
    gauged.next_poll()
    flushed = gaugectl.json("history", "--points=0")["samples"]
    gauged.restart()
    gauged.next_poll()

    gauged.kill()
    gauged.start()

    assert flushed and gaugectl.json("history", "--points=0")["samples"][:len(flushed)] == flushed


def test_change_of_state_is_stored_between_samples(daemon, simulator, gaugectl):
    chip = simulator("max17260", charge="50%", current="-1A")
    gauged = daemon(config(simulated(chip), sample="1h"))
    gauged.next_poll()

    chip.command("set current 1A")
    chip.command("advance 2min")
    gauged.wait_for(State="charging")
    gauged.next_poll()

    states = [sample["state"] for sample in gaugectl.json("history", "--points=0")["samples"]]
    assert states == ["discharging", "charging"]


def test_absence_is_a_gap(daemon, simulator, gaugectl):
    chip = simulator("max17301")
    gauged = daemon(config(simulated(chip), sample="1h"))
    gauged.next_poll()

    chip.command("unplug")
    gauged.wait_for(Present=False)
    chip.command("plug")
    gauged.next_poll()

    _, last_before, after = gaugectl.json("history", "--points=0")["samples"]
    assert after["after_gap"] and not last_before["after_gap"]


def test_ranges_and_points(daemon, simulator, gaugectl):
    chip = simulator("max17301", temperature=10)
    gauged = daemon(config(simulated(chip), poll="20ms"))
    for temperature in (20, 30):
        gauged.next_poll()
        chip.command(f"set temperature {temperature}")
        chip.command("advance 1s")
    gauged.next_poll()
    chip.command("unplug")
    gauged.wait_for(Present=False)

    def rows(since, until, points):
        return gauged.call(battery_path("main"), HISTORY, "GetSamples", "xxu", since, until, points)[0]

    end = time.time_ns() // 1000
    stored = rows(0, end, 0)
    assert [row[0] for row in rows(stored[1][0], stored[4][0], 0)] == [row[0] for row in stored[1:4]]

    [summary] = rows(0, end, 1)
    lowest, mean, highest = summary[7]
    assert (lowest, highest) == (10, 30) and 10 < mean < 30

    assert len(gaugectl.json("history", "--since=1h", "--points=0")["samples"]) == len(stored)
    assert 1 <= len(gaugectl.json("history", "--since=1h", "--points=3")["samples"]) <= 3
    assert gaugectl.json("history", "--since=2h", "--until=1h")["samples"] == []
