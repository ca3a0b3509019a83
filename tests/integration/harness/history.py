"""The daemon's answers about the past, and its database as others would open it."""

import contextlib
import sqlite3
from collections import namedtuple

from .daemon import HISTORY, NAME, ROOT, battery_path
from .waiting import wait_until

MANAGER = f"{NAME}.Manager"
USEC = 10**6
EVER = (-2**63, 2**63 - 1)

Sample = namedtuple("Sample", "time span state after_gap percentage voltage current temperature mah cells")
Session = namedtuple("Session", "time span kind ongoing start end mah wh peak lowest highest")
Event = namedtuple("Event", "number time subject pack kind name detail phase value text actor")


def pages(gauged, method, signature="xx", *arguments, span=EVER):
    since, until = span
    while since:
        rows, since = gauged.call(battery_path("main"), HISTORY, method, signature, since, until, *arguments)
        yield rows


def samples(gauged, points=0, span=EVER):
    return [Sample(*row) for page in pages(gauged, "GetSamples", "xxu", points, span=span) for row in page]


def sessions(gauged):
    return [Session(*row) for page in pages(gauged, "GetSessions") for row in page]


def events(gauged, kind=None):
    found, after = [], None
    while after != 0:
        rows, after = gauged.call(ROOT, MANAGER, "GetEvents", "sxxx", "", *EVER, after or 0)
        found += [Event(*row) for row in rows]
    return [event for event in found if kind in (None, event.kind)]


def store_problem(gauged):
    return gauged.call(ROOT, "org.freedesktop.DBus.Properties", "Get", "ss", MANAGER, "StoreProblem")[0]


def wait_for_polls(gauged, n=3):
    """Unlike next_poll(), this does not care what the daemon takes the time to be."""
    seen = set()
    wait_until(lambda: seen.add(gauged.properties()["UpdateTimeUSec"]) or len(seen) > n, "polls")


def database(gauged):
    return gauged.state_dir / "gauged.db"


def sql(path, statement, *values):
    with contextlib.closing(sqlite3.connect(path, timeout=30)) as db, db:
        return db.execute(statement, values).fetchall()
