"""Suspends the guest while gauged coordinates two simulated packs."""

from pathlib import Path

from board import attempt, configure, drop_in, journal, run, write
from harness.waiting import wait_until

SOCKET = "/run/sim/socket"
# MAX17332 datasheet: nPackCfg.ParEn. While it is set, a pack does not charge without its host.
PEEK, PAR_EN = f"gauged-sim control {SOCKET} peek 1c7", 1 << 6
GROUP = f"""
[Battery left]
Bus=sim:{SOCKET}
[Battery right]
Bus=sim:{SOCKET}
Address=0x76
[Group both]
Batteries=left;right
ChargerOnline=dbus
"""
# It runs beside gauged's hook, and the kernel is not asked to sleep until both have ended.
WITNESS = f"""#!/bin/sh
[ "$1" = pre ] || exit 0
for _ in $(seq 30); do
    [ $((0x$({PEEK} | cut -d' ' -f2) & {PAR_EN})) = 0 ] && exec touch /run/handed-back
    sleep 0.5
done
"""


def is_coordinated(answer):
    return bool(int(answer.removeprefix("ok "), 16) & PAR_EN)


def wait_until_coordinated():
    wait_until(lambda: is_coordinated(run(*PEEK.split())), "ParEn to be set")


def start_group():
    run("systemd-run", "--unit=sim", "--uid=gauged", "--property=RuntimeDirectory=sim",
        "gauged-sim", "--socket", SOCKET, "--chip=max17332", "--current=0mA")
    wait_until(lambda: attempt(*PEEK.split()).returncode == 0, "the simulator")
    for command in ("add max17332 address 0x76", "rail on", "set cell-speed 0"):
        run("gauged-sim", "control", SOCKET, *command.split())
    configure(GROUP)
    wait_until_coordinated()


def moment(text, *matches):
    entry = next(entry for entry in journal(*matches) if text in entry["MESSAGE"])
    return int(entry["__MONOTONIC_TIMESTAMP"])


def suspend(*command):
    """Return whether the packs were handed back while logind waited, rather than later by the hook."""
    start_group()
    write("/usr/lib/systemd/system-sleep/witness", WITNESS, 0o755)
    drop_in("systemd-suspend.service", f"ExecStartPre=sh -c '{PEEK} >/run/before-hooks'")
    # The kernel freezes every process, and wakes by itself.
    Path("/sys/power/pm_test").write_text("freezer")
    Path("/sys/module/suspend/parameters/pm_test_delay").write_text("1")

    run(*command)
    wait_until(lambda: "suspend exit" in run("dmesg"), "the guest to sleep and wake", timeout=90)
    wait_until_coordinated()

    assert Path("/run/handed-back").exists()
    assert moment("handed the packs back", "--unit=gauged") < moment("PM: suspend entry", "--dmesg")
    return not is_coordinated(Path("/run/before-hooks").read_text())
