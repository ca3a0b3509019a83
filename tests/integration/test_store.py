"""What is kept and for how long, and what becomes of it on a board with a wrong clock or a bad disk."""

import os
import random
import sqlite3
import threading
import time

import pytest
from gi.repository import Gio, GLib

from harness.alerts import ALERTS, change
from harness.daemon import NAME, ROOT, battery_path, section, simulated
from harness.history import (MANAGER, USEC, database, events, pages, samples, sessions, sql, store_problem,
                             wait_for_polls)
from harness.learning import call_learned, saved_sets
from harness.paths import DATA
from harness.rough_board import FULL, GOOD, READ_ONLY, STALLED, rough_board
from harness.waiting import TIMEOUT, wait_until

DAY = 86400
KILLS = int(os.environ.get("GAUGED_TEST_KILLS", 10))


@pytest.fixture
def board(run_dir):
    return rough_board(run_dir)


@pytest.fixture
def chip(simulator):
    return simulator("max17201", charge="50%", current="-1A")


def settings(chip, **history):
    return (section("Daemon", PollInterval="20ms") + section("History", **{"SampleInterval": 0, **history})
            + simulated(chip))


@pytest.fixture
def start(daemon, chip, board):
    def started(**history):
        gauged = daemon(settings(chip, **history), board.env)
        gauged.wait_for(Present=True, Trusted=True)
        wait_for_polls(gauged)
        return gauged

    return started


def n_stored(gauged, tier=0):
    return sql(database(gauged), "SELECT count(*) FROM samples WHERE tier = ?", tier)[0][0]


def make_event(gauged, degrees=60.0):
    gauged.call(battery_path("main"), ALERTS, "SetLimits", "a{sd}", {"temperature-high": degrees})


def backup(gauged, path, mode="wb"):
    with path.open(mode) as file:
        descriptors = Gio.UnixFDList.new_from_array([os.dup(file.fileno())])
        gauged.bus.connection.call_with_unix_fd_list_sync(
            NAME, ROOT, MANAGER, "Backup", GLib.Variant("(h)", (0,)), None, 0, TIMEOUT * 1000, descriptors)


def resume(gauged):
    gauged.start()
    gauged.wait_for(Present=True)
    wait_for_polls(gauged)


def end_boot(gauged):
    gauged.stop()
    sql(database(gauged), "UPDATE epochs SET boot = 'earlier'")


def add_past(gauged, n_days):
    """Repeat the first sample through the days before today, in each tier, and every ten minutes at most."""
    midnight = int(time.time()) // DAY * DAY
    columns = [row[1] for row in sql(database(gauged), "PRAGMA table_info(samples)")][4:]
    for tier, width in enumerate([600, 600, 1800, 10800, DAY, 4 * DAY]):
        sql(database(gauged),
            "WITH RECURSIVE times(t) AS (SELECT ?1 UNION ALL SELECT t + ?2 FROM times WHERE t + ?2 < ?3) "
            f"INSERT OR IGNORE INTO samples SELECT pack, ?4, t * 1000, 0, {', '.join(columns)} FROM times, "
            "(SELECT * FROM samples WHERE tier = 0 ORDER BY time_ms LIMIT 1)",
            (midnight - n_days * DAY) // width * width, width, midnight, tier)


def assert_recent_and_in_order(rows, began, shift=0):
    times = [row.time / USEC - shift for row in rows]
    assert times and times == sorted(times)
    assert began - 1 < times[0] and times[-1] < time.time() + 1


def test_samples_are_answered_at_once_and_written_at_exit(start):
    gauged = start()
    seen = samples(gauged)
    assert len(seen) >= 3 and n_stored(gauged) == 0

    gauged.restart()
    assert [s.time for s in samples(gauged)[:len(seen)]] == [s.time for s in seen]


def test_low_battery_is_flushed_promptly(daemon, simulator):
    gauged = daemon(settings(simulator("max17201", charge="8%", current="-1A")))
    gauged.wait_for(Present=True)
    samples(gauged)
    wait_until(lambda: n_stored(gauged))


def test_pages_join_up(start):
    gauged = start()
    gauged.stop()
    add_past(gauged, 29)
    sql(database(gauged), "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2100) "
        "INSERT INTO sessions (pack, start_ms, duration_ms, direction, epoch) SELECT 1, i, 1, 1, 0 FROM n")
    sql(database(gauged), "INSERT INTO events SELECT NULL, start_ms, 'main', '', 'power', '', '', '', 0, "
        "'', '', 0 FROM sessions WHERE epoch = 0")
    stored = [row[0] * 1000 for row in sql(database(gauged), "SELECT time_ms FROM samples WHERE tier = 0")]
    gauged.start()

    assert max(len(page) for page in pages(gauged, "GetSamples", "xxu", 0)) == 2000
    assert [s.time for s in samples(gauged) if s.span == 0][:len(stored)] == stored
    for rows in (sessions(gauged), events(gauged, "power")):
        assert [row.time for row in rows][:2100] == list(range(1000, 2101000, 1000))


def test_spike_survives_rolling_up(start, chip):
    gauged = start()
    for current in ("-3A", "-1A"):
        change(chip, f"set current {current}", "advance 12s")
        wait_for_polls(gauged)
    gauged.stop()

    for tier in range(5):
        sql(database(gauged), "DELETE FROM samples WHERE tier = ?", tier)
        (lowest, mean), = sql(database(gauged), "SELECT min(current_min_ua), max(current_ua) FROM samples")
        assert lowest == pytest.approx(-3e6, rel=0.01) and mean > -2.9e6
    sql(database(gauged), "UPDATE samples SET time_ms = time_ms - ?", 400 * DAY * 1000)
    gauged.start()
    assert min(s.current[0] for s in samples(gauged, 10)) == pytest.approx(-3, rel=0.01)


@pytest.mark.parametrize("history, raw_days, all_days", [
    ({"RawRetention": "3d", "Retention": "40d"}, (3, 4), (40, 45)),
    ({"RawRetention": "90d", "MaxSize": "1MB"}, (1, 50), (90, 95))])
def test_old_history_loses_its_detail(start, chip, history, raw_days, all_days):
    gauged = start()
    gauged.stop()
    add_past(gauged, 90)
    before = n_stored(gauged)
    gauged.configure(settings(chip, FlushInterval="100ms", **history))
    gauged.start()
    wait_until(lambda: n_stored(gauged) < before)

    rows = samples(gauged)
    first_raw = next(s for s in rows if not s.span)
    assert raw_days[0] <= (rows[-1].time - first_raw.time) / USEC / DAY <= raw_days[1]
    assert all_days[0] <= (rows[-1].time - rows[0].time) / USEC / DAY <= all_days[1]
    assert all(a.time + a.span <= b.time for a, b in zip(rows, rows[1:]))
    (used,), = sql(database(gauged), "SELECT (page_count - freelist_count) * page_size "
                   "FROM pragma_page_count, pragma_freelist_count, pragma_page_size")
    assert used < 1.01e6


@pytest.mark.parametrize("flush", ["100ms", "15min"])
@pytest.mark.parametrize("error", [1000 - int(time.time()), -3600, 400 * DAY], ids=["1970", "slow", "fast"])
def test_step_of_the_clock_moves_what_came_before(start, chip, board, error, flush):
    began = time.time()
    board.realtime_shift = error
    gauged = start(FlushInterval=flush)
    make_event(gauged)
    call_learned(gauged, "Save")
    change(chip, "advance 5min")
    wait_for_polls(gauged)
    before = samples(gauged)
    assert_recent_and_in_order(before, began, error)

    board.realtime_shift = 0
    wait_for_polls(gauged)
    for _ in range(2):
        for rows in (samples(gauged), events(gauged), sessions(gauged)):
            assert_recent_and_in_order(rows, began)
        assert [s.voltage for s in samples(gauged)[:len(before)]] == [s.voltage for s in before]
        gauged.restart()
    assert all(began - 1 < saved["time"] / USEC < time.time() for saved in saved_sets(gauged))
    assert not sql(database(gauged), "SELECT 1 FROM samples WHERE abs(time_ms / 1e3 - ?) > ?",
                   began, 5 * DAY)


@pytest.mark.parametrize("error", [1000 - int(time.time()), -3600, -50 * DAY],
                         ids=["1970", "saved-clock", "date-of-the-image"])
def test_boot_with_a_clock_behind_spoils_no_history(start, chip, board, error):
    began = time.time()
    gauged = start(FlushInterval="100ms")
    end_boot(gauged)
    add_past(gauged, 60)
    sql(database(gauged), "DELETE FROM samples WHERE tier < 2 AND time_ms < ?", (began - 20 * DAY) * 1000)
    past = ("SELECT * FROM samples WHERE tier = 2 AND time_ms < ?", (began - 2 * DAY) * 1000)
    before, n = sql(database(gauged), *past), n_stored(gauged)
    last = sql(database(gauged), "SELECT max(time_ms) FROM samples")[0][0] * 1000

    board.realtime_shift, board.boottime_shift = error, 1 - int(time.clock_gettime(time.CLOCK_BOOTTIME))
    resume(gauged)
    wait_until(lambda: n_stored(gauged) > n)
    assert samples(gauged, span=(last + 1, 2**62))[0].after_gap

    board.realtime_shift = 3600
    assert_recent_and_in_order(samples(gauged, span=(last + 1, 2**62)), began, 3600)
    assert sql(database(gauged), *past) == before


def test_sleep_and_downtime_are_gaps(start, board):
    gauged = start()
    board.realtime_shift = board.boottime_shift = 3600
    wait_for_polls(gauged)
    gauged.stop()
    board.realtime_shift = board.boottime_shift = 7200
    resume(gauged)

    for rows in (samples(gauged), samples(gauged, 20)):
        jumps = [b for a, b in zip(rows, rows[1:]) if b.time - a.time > 3000 * USEC]
        assert len(jumps) == 2 and [s for s in rows[1:] if s.after_gap] == jumps


def test_swap_while_down_is_an_event(start, chip):
    gauged = start()
    gauged.restart()
    first = gauged.wait_for(Present=True)["Pack"]
    gauged.stop()
    swapped = time.time()
    change(chip, "swap 2")
    resume(gauged)

    (swap,) = events(gauged, "swap")
    assert first in swap.text and swap.pack == gauged.properties()["Pack"] != first
    assert_recent_and_in_order(samples(gauged), swapped + 1)


@pytest.mark.parametrize("trouble", [FULL, READ_ONLY, STALLED], ids=["full", "read-only", "stalled"])
def test_bad_disk_stops_nothing_and_loses_nothing(start, chip, board, run_dir, trouble):
    gauged = start(FlushInterval="100ms")
    board.disk = trouble
    wait_until(lambda: board.n_held_up)
    change(chip, "set current -3A", "swap 2")
    wait_until(lambda: gauged.properties()["CurrentAmps"] < -2.9)
    wait_for_polls(gauged, 10)

    if trouble != STALLED:
        wait_until(lambda: store_problem(gauged))
        assert samples(gauged)[-1].current[1] < -2.9
        backup(gauged, run_dir / "copy.db")
        assert sql(run_dir / "copy.db", "PRAGMA integrity_check") == [("ok",)]

    mended = time.time() * 1000
    board.disk = GOOD
    wait_until(lambda: sql(database(gauged), "SELECT count(*) >= 3 FROM samples WHERE tier = 0 AND "
                           "current_ua < -2900000 AND time_ms < ?", mended)[0][0])
    wait_until(lambda: not store_problem(gauged))
    assert len(events(gauged, "swap")) == 1


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_start_on_a_full_disk_finds_what_was_kept(start, board, end):
    gauged = start(FlushInterval="100ms")
    call_learned(gauged, "Save")
    wait_until(lambda: n_stored(gauged))
    first, saved = samples(gauged)[0].time, saved_sets(gauged)[0]["number"]
    getattr(gauged, end)()

    board.disk = FULL
    resume(gauged)
    wait_until(lambda: store_problem(gauged))
    assert samples(gauged)[0].time == first and saved in [s["number"] for s in saved_sets(gauged)]

    board.disk = GOOD
    wait_until(lambda: not store_problem(gauged))


@pytest.mark.parametrize("damage", ["samples", "cut-short", "first-page"])
def test_corrupt_database_is_set_aside(start, damage):
    gauged = start(FlushInterval="100ms")
    call_learned(gauged, "Save")
    gauged.stop()
    add_past(gauged, 5)
    path = database(gauged)
    learned = sql(path, "SELECT * FROM learned")
    (root,), = sql(path, "SELECT rootpage - 1 FROM sqlite_schema WHERE name = 'samples'")
    (size,), = sql(path, "PRAGMA page_size")

    data = bytearray(path.read_bytes())
    if damage == "cut-short":
        del data[len(data) // 2:]
    else:
        offset, length = (root * size, size) if damage == "samples" else (0, size)
        data[offset:offset + length] = b"\xaa" * length
    path.write_bytes(data)

    resume(gauged)
    wait_until(lambda: gauged.log_lines("was corrupt"))
    gauged.stop()
    assert path.with_name("gauged.db.corrupt-1").read_bytes() == data
    assert sql(path, "PRAGMA integrity_check") == [("ok",)] and n_stored(gauged) > 0
    assert sql(path, "SELECT * FROM learned")[:len(learned)] == learned


def test_salvage_goes_on_after_a_full_disk(start, board):
    gauged = start()
    call_learned(gauged, "Save")
    gauged.stop()
    path = database(gauged)
    learned = sql(path, "SELECT * FROM learned")
    with path.open("r+b") as file:
        file.write(b"\xaa" * 100)

    board.disk = FULL
    gauged.start()
    wait_until(lambda: path.with_name("gauged.db.corrupt-1").exists() and board.n_held_up)
    gauged.kill()
    board.disk = GOOD

    gauged.start()
    wait_until(lambda: gauged.log_lines("was corrupt"))
    gauged.stop()
    assert learned and sql(path, "SELECT * FROM learned")[:len(learned)] == learned


def test_salvage_keeps_the_samples_that_it_has_room_for(start, board):
    gauged = start()
    gauged.stop()
    add_past(gauged, 100)
    path = database(gauged)
    with path.open("r+b") as file:
        file.write(b"\xaa" * 100)

    board.room_bytes = path.stat().st_size // 2
    gauged.start()
    wait_until(lambda: gauged.log_lines("was corrupt"))
    board.room_bytes = 0
    gauged.stop()
    assert gauged.log_lines("Not all of the table samples")
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    assert sql(path, "SELECT count(*) FROM samples")[0][0] >= 2000


def test_one_failed_read_is_no_corruption(start, board):
    gauged = start()
    gauged.stop()
    add_past(gauged, 5)
    resume(gauged)

    board.n_bad_reads = 1
    with pytest.raises(GLib.Error):
        samples(gauged)
    wait_until(lambda: gauged.log_lines("a read from the disk has failed"))
    wait_until(lambda: gauged.log_lines("Keeping history in"))
    assert samples(gauged) and not list(gauged.state_dir.glob("*corrupt*"))


def test_newer_database_is_left_untouched(start):
    gauged = start(FlushInterval="100ms")
    gauged.stop()
    sql(database(gauged), "PRAGMA user_version = 999")
    data = database(gauged).read_bytes()

    resume(gauged)
    assert "newer gauged" in wait_until(lambda: store_problem(gauged))
    wait_until(lambda: samples(gauged))
    gauged.stop()
    assert database(gauged).read_bytes() == data and len(gauged.log_lines("Cannot keep history")) == 1


def test_backup(start, run_dir):
    gauged = start()
    n = len(samples(gauged))
    backup(gauged, run_dir / "copy.db")
    assert sql(run_dir / "copy.db", "PRAGMA integrity_check") == [("ok",)]
    assert sql(run_dir / "copy.db", "SELECT count(*) FROM samples WHERE tier = 0")[0][0] >= n

    with pytest.raises(GLib.Error, match="empty regular file"):
        backup(gauged, run_dir / "copy.db", "r+b")
    with pytest.raises(GLib.Error, match="O_APPEND"):
        backup(gauged, run_dir / "empty.db", "ab")


def test_version_1_opens_whole(start):
    gauged = start()
    gauged.stop()
    database(gauged).unlink()
    db = sqlite3.connect(database(gauged))
    db.executescript((DATA / "store-v1.sql").read_text())
    tables = [name for name, in db.execute("SELECT name FROM sqlite_schema WHERE type = 'table'")]
    counts = {table: db.execute(f"SELECT count(*) FROM {table}").fetchone() for table in tables}
    db.close()

    resume(gauged)
    assert samples(gauged)[0][:8] == (1772366400 * USEC, 0, "discharging", True, (50, 50, 50),
                                      (3.6, 3.7, 3.8), (-2, -1, -0.5), (25, 25, 25))
    assert sessions(gauged)[0][1:] == (3600 * USEC, "discharge", False, 50, 17, 1000, 3.7, 2, 25, 30)
    assert events(gauged)[0].text == "the gauge was reset"
    assert saved_sets(gauged)[-1]["cycles"] == 12
    gauged.stop()
    for table in tables:
        assert sql(database(gauged), f"SELECT count(*) FROM {table}")[0] >= counts[table] > (0,)


def test_kills_lose_nothing_that_was_acknowledged(start, chip):
    gauged = start(FlushInterval="100ms")
    chance, cycles, n_changes = random.Random(4), 0, 0

    for _ in range(KILLS):
        saved = None
        killer = threading.Timer(chance.uniform(0, 0.3), gauged.process.kill)
        killer.start()
        with pytest.raises(GLib.Error, match="NoReply|ServiceUnknown"):
            while True:
                make_event(gauged, 60.0 + n_changes % 2)
                n_changes += 1
                chip.poke(0x17, cycles := cycles + 1)
                call_learned(gauged, "Save")
                saved = cycles
        killer.join()
        gauged.kill()

        # The daemon is the first to meet what it left.
        gauged.start()
        assert sql(database(gauged), "PRAGMA integrity_check") == [("ok",)]
        gauged.wait_for(Present=True, Trusted=True)
        stored = sum(event.name == "limits" for event in events(gauged, "change"))
        assert stored >= n_changes
        n_changes = stored
        assert saved is None or saved in [s["words"]["Cycles"] for s in saved_sets(gauged)]

    assert n_changes > 0 and not gauged.log_lines("corrupt")
