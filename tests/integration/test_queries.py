"""gaugectl's questions about the past, asked of a stand-in that has years of answers."""

import csv
import io
import os
import pty
import re
import subprocess
from xml.etree import ElementTree

import pytest

from harness.aged_pack import DAY, START, USEC, AgedPack, capacity, day, page, sample
from harness.gaugectl import parse_json
from harness.waiting import TIMEOUT

NAME = '<b>&"main'
ALL = "--since=2023-01-01T00:00Z"


@pytest.fixture
def pack(system_bus, cleanup, monkeypatch):
    monkeypatch.setenv("TZ", "UTC")
    instance = AgedPack(system_bus, NAME)
    cleanup.callback(instance.stop)
    return instance


def read_csv(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_charts_show_a_spike_and_a_gap(pack, gaugectl):
    pack.samples = [sample(minute * 60, 20, peak=100 if minute == 30 else None, after_gap=minute == 240)
                    for minute in [*range(120), *range(240, 360)]]

    chart = gaugectl("history", ALL).stdout
    rows = dict(re.findall(r"(\d+) ┤(.*)", chart))
    assert rows["100"] == " " * 6 + "░"
    assert re.fullmatch("█{23,25} {22,24}█{23,25}", rows["20"])
    assert re.search("01:00 +02:00 +03:00", chart)
    assert gaugectl("history", ALL, env={"LC_ALL": "C"}).stdout.isascii()
    assert "7.20 ┤█" in gaugectl("history", ALL, "--show=voltage").stdout
    assert "No samples of the temperature" in gaugectl("history", ALL, "--show=temperature").stdout

    svg = ElementTree.fromstring(gaugectl("history", ALL, "--format=svg").stdout)
    assert NAME in svg.findtext("{*}title")
    before, after = (path.get("d") for path in svg.iterfind(".//{*}path[@class='band']"))
    assert " 0.0L" in before and " 0.0L" not in after


def test_exports_hold_every_page(pack, gaugectl):
    pack.samples = [sample(minute * 60, minute / 4) for minute in range(250)]

    rows = read_csv(gaugectl("history", ALL, "--format=csv", env={"TZ": "EST5"}))
    assert [float(row["percentage"]) for row in rows] == [minute / 4 for minute in range(250)]
    assert [rows[0][key] for key in ("time", "current_a", "temperature_c", "cell_voltages_v")] == [
        "2022-12-31T19:00:00.000000-05:00", "-1.5", "", "3.5 3.7"]

    samples = gaugectl.json("history", ALL)["samples"]
    assert len(samples) == 250 and samples[0].keys() == rows[0].keys()
    assert [samples[1][key] for key in ("time", "span_s", "voltage_min_v", "temperature_c")] == [
        START + 60, 60, 7.1, None]
    assert gaugectl("history", "--until=2021-01-01", "--format=csv").stdout.split() == [
        ",".join(rows[0])]


def test_events_keep_text_as_text(pack, gaugectl):
    texts = ["=1+1", "+1", "-1", "@SUM(A1)", 'a, "b"', "\033[2J\n"]
    pack.events = [(number + 1, START * USEC, "main", "26a1", "alert" if number else "change", "name", "",
                    "once", -2.5, text, "" if number else "uid 0") for number, text in enumerate(texts)]

    rows = read_csv(gaugectl("events", "--format=csv"))
    assert [row["text"] for row in rows] == ["'=1+1", "'+1", "'-1", "'@SUM(A1)", 'a, "b"', r"\x1b[2J\x0a"]
    assert [rows[0][key] for key in ("value", "actor", "user")] == ["-2.5", "uid 0", "root"]
    assert [event["text"] for event in gaugectl.json("events", "--kind=fault,alert")["events"]] == texts[1:]

    table = gaugectl("events").stdout
    assert "=1+1 (by root)" in table and "\033" not in table
    assert "alert" in gaugectl("events", "--kind=alarm", status=2).stderr


def test_sessions(pack, gaugectl):
    pack.sessions = [(START * USEC, 5400 * USEC, "charge", True, 10, 90, 2400, 18.5, 2, 21, 34)]

    assert gaugectl.json("sessions")["sessions"] == [{
        "time": START, "duration_s": 5400, "kind": "charge", "ongoing": True, "percentage_start": 10,
        "percentage_end": 90, "charge_mah": 2400, "energy_wh": 18.5, "current_peak_a": 2,
        "temperature_min_c": 21, "temperature_max_c": 34}]
    assert re.search(r"1 h 30 min +charge\*.*18.50 Wh", gaugectl("sessions").stdout)


def test_health_of_a_used_pack(pack, gaugectl, tmp_path):
    assert "too little data" in gaugectl("health").stdout

    pack.pages = [page(number, number * 10) for number in range(1, 31)]
    assert gaugectl.json("health")["end_of_life"] == {
        "verdict": "projected", "cycles": pytest.approx(1000, rel=0.05), "time": None}

    # At a cycle in two days, the 700 that are left take 1400 days.
    pack.days = [day(number, 300 + number / 2, capacity(300 + number / 2)) for number in range(730)]
    health = gaugectl.json("health")
    assert health["end_of_life"]["time"] == pytest.approx(START + 1400 * DAY, abs=30 * DAY)
    assert (len(health["days"]), health["full_s"]) == (730, 730 * DAY / 4)
    assert re.search(r"25.0 % of the time.*none: age forecasting is switched off.*2023-01-01.*2024-12-30",
                     gaugectl("health").stdout, re.DOTALL)

    gaugectl("health", "--html", tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text()
    report = ElementTree.fromstring(text)
    assert report.findtext(".//h1") == f"Health of {NAME}"
    assert len(report.findall(".//main/svg")) == 7
    assert report.find(".//path[@class='dots']").get("d").count("M") == 30
    assert not re.search(r"<script|src=|href=|url\(|\bnan\b", text)


def test_standby_pack_is_projected_by_time(pack, gaugectl):
    pack.days = [day(number, 3, 3000 - number) for number in range(200)]

    assert gaugectl.json("health")["end_of_life"] == {
        "verdict": "projected", "cycles": None, "time": pytest.approx(START + 600 * DAY, abs=DAY)}


def test_lifelog_shows_what_is_stored_if_reading_is_refused(pack, gaugectl):
    pack.refusals["Read"] = "The battery is read-only"
    assert "read-only" in gaugectl("lifelog", status=1).stderr

    pack.pages = [page(1, 0)]
    result = gaugectl("lifelog", "--json")
    first, = parse_json(result.stdout)["pages"]
    assert "read-only" in result.stderr
    assert [first[key] for key in ("page", "full_capacity_mah", "voltage_v", "words")] == [
        1, 3000, None, list(range(16))]


def test_lifelog_shows_progress_only_on_a_terminal(pack, gaugectl, binaries, cleanup):
    terminal, device = pty.openpty()
    cleanup.callback(os.close, terminal)
    cleanup.callback(os.close, device)
    subprocess.run([binaries.gaugectl, "lifelog"], stdout=device, stderr=device, check=True, timeout=TIMEOUT)

    shown = b""
    while b"not saved a page" not in shown:
        shown += os.read(terminal, 4096)
    assert "█" * 15 + "░" * 15 + "]  50 %" in shown.decode()
    assert gaugectl("lifelog").stderr == ""


def test_backup_is_whole_or_absent(pack, gaugectl, tmp_path):
    file = tmp_path / "copy.db"
    pack.refusals["Backup"] = "The disk is full"
    assert "disk is full" in gaugectl("backup", file, status=1).stderr
    assert list(tmp_path.iterdir()) == []

    pack.refusals.clear()
    gaugectl("backup", file)
    assert list(tmp_path.iterdir()) == [file] and file.read_text() == "database"

    file.write_text("older")
    assert "exists" in gaugectl("backup", file, status=1).stderr
    assert file.read_text() == "older"
