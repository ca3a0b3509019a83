"""The longest gap in the real daemon's heartbeat, at rest and with all troubles at once. Run by pytest."""

import os
import signal
import subprocess
import sys
import time

from conftest import binaries, cleanup, daemon, environment, gaugectl, run_dir  # noqa: F401
from conftest import simulator, system_bus  # noqa: F401
from harness.daemon import battery_path, section, simulated
from harness.rough_board import GOOD, STALLED, rough_board
from harness.waiting import wait_until
from test_groups import PACKS, Board
from test_lifelog import LIFE_LOG

TARGET_MS = 700
PHASE_S = 10
N_CLIENTS = 4

# Keeps 32 calls in flight until its input ends, then prints how many were answered.
CLIENT = """
from gi.repository import Gio, GLib
from harness.daemon import NAME, ROOT

bus, loop, answers = Gio.bus_get_sync(Gio.BusType.SYSTEM), GLib.MainLoop(), []

def ask():
    bus.call(NAME, ROOT, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects", None, None, 0, -1, None,
             answered)

def answered(_, result):
    answers.append(bus.call_finish(result).n_children())
    ask()

for _ in range(32):
    ask()
GLib.io_add_watch(0, GLib.PRIORITY_HIGH, GLib.IO_HUP, lambda *_: loop.quit())
print("flooding", flush=True)
loop.run()
print(len(answers))
"""


def per_pack(sim, quantity):
    return [float(sim.command(f"{pack} get {quantity}")) for pack in PACKS]


def longest_gap_ms(sim):
    """A gap counts only once it has ended, so this waits for another heartbeat."""
    before = per_pack(sim, "heartbeats")
    wait_until(lambda: all(a > b for a, b in zip(per_pack(sim, "heartbeats"), before)), "a heartbeat")
    return max(per_pack(sim, "heartbeat-gap")) * 1000


def recalled_a_page(sim):
    return any(transfer.startswith("36 w 60 e2") for transfer in sim.log())


def stall(disk):
    disk.disk = STALLED
    try:
        wait_until(lambda: disk.n_held_up, "a write to stall")
        time.sleep(PHASE_S)
    finally:
        disk.disk = GOOD


def start_client(cleanup):
    client = cleanup.enter_context(subprocess.Popen([sys.executable, "-c", CLIENT], stdin=subprocess.PIPE,
                                                    stdout=subprocess.PIPE, text=True))
    assert client.stdout.readline() == "flooding\n"
    return client


def test_heartbeat(simulator, daemon, gaugectl, cleanup, run_dir):
    disk, other_bus = rough_board(run_dir), simulator("max17201", serial=3, speed=1)
    more = simulated(other_bus, "other") + section("History", FlushInterval="100ms")
    board = Board(simulator, lambda text: daemon(text + more, disk.env), gaugectl, run_dir / "online")
    sim, gauged = board.sim, board.gauged
    gauged.wait_for("other", Present=True)
    board.plug()

    sim.command("reset-counters")
    time.sleep(PHASE_S)
    quiet_ms = longest_gap_ms(sim)

    sim.command("reset-counters")
    clients = [start_client(cleanup) for _ in range(N_CLIENTS)]
    cleanup.callback(other_bus.process.send_signal, signal.SIGCONT)
    other_bus.process.send_signal(signal.SIGSTOP)

    # The daemon asks its store which pages it lacks, so the reading must begin before the stall.
    sim.log()
    sim.command("cycle 2500")
    wait_until(lambda: recalled_a_page(sim), "the life log to be read")
    stall(disk)
    wait_until(lambda: len(gauged.call(battery_path("left"), LIFE_LOG, "GetPages")[0]) == 100, "all pages")

    troubled_ms = longest_gap_ms(sim)
    n_answers = sum(int(client.communicate()[0]) for client in clients)
    hung = not gauged.properties("other")["Present"]

    print(f"\nLongest gap at rest: {quiet_ms:.0f} ms\n"
          f"With all troubles:   {troubled_ms:.0f} ms, {troubled_ms / quiet_ms:.2f} times that; "
          f"the target is under {TARGET_MS} ms\n"
          f"Meanwhile {n_answers} calls were answered. "
          f"Load average: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")

    assert hung and n_answers > 0, "one of the troubles did not happen"
    assert troubled_ms < TARGET_MS
