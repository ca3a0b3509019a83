"""A board's first day, with polkitd. The tests are steps, and each builds on those before it."""

import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import sleeping
from board import (CONFIG, GAUGE, NAME, USER, attempt, check_user_reads_and_is_refused, configure_gauge,
                   drop_in, gaugectl, install, journal, run, samples, service, wait_for_status, write)
from devices import GpioChip
from harness.waiting import wait_until

# It is there before the udev rules are.
ALRT = GpioChip("board", "soc", ["LED", "ALRT"]).line(1)


def test_packages_install_and_the_service_says_what_to_do():
    install("gauged", "gauged-indicator", "gauged-sim", "gauged-doc")

    assert [service(name) for name in ("ActiveState", "UnitFileState")] == ["active", "enabled"]
    assert service("NRestarts") == "0"
    assert not CONFIG.exists()
    wait_for_status("gaugectl probe")


def test_service_is_unprivileged_and_confined():
    process = Path("/proc", service("MainPID"))
    assert process.owner() == "gauged"
    assert re.search(r"^CapBnd:\s0+$", (process / "status").read_text(), re.MULTILINE)

    exposure = re.search(r"Overall exposure level.*: ([\d.]+)", run("systemd-analyze", "security", "gauged"))
    print(exposure[0])
    assert float(exposure[1]) <= 2.0


def test_probe_gives_the_configuration_and_a_reload_takes_it():
    process = service("MainPID")
    configure_gauge("AlertGpio=ALRT\nAlertVoltageLow=3.3V\n")
    assert service("MainPID") == process


def test_reload_refuses_a_bad_configuration():
    good = CONFIG.read_text()
    write(CONFIG, good + "SenseResistor=plenty\n")
    assert attempt("systemctl", "reload", "gauged").returncode != 0
    assert gaugectl("status")["batteries"][0]["present"]
    write(CONFIG, good)


def test_user_reads_and_is_refused_a_change():
    check_user_reads_and_is_refused()


def test_polkit_rule_grants_the_change():
    write("/etc/polkit-1/rules.d/50-test.rules", f"""polkit.addRule(function (action, subject) {{
        if (action.id == "org.gauged.change-settings" && subject.user == "{USER}") return polkit.Result.YES;
    }});""")
    before = gaugectl("alert", "main")

    wait_until(lambda: attempt("gaugectl", "alert", "main", "--charge-low=10%", user=USER).returncode == 0,
               "polkit to allow it")
    assert gaugectl("alert", "main") != before


def test_alrt_gives_a_signal_and_a_journal_entry(tmp_path):
    # With an hour between polls, only the line can make gauged look at the chip.
    write(CONFIG, CONFIG.read_text().replace("PollInterval=500ms", "PollInterval=1h"))
    run("systemctl", "restart", "gauged")
    GAUGE.wait_until_armed()

    seen = tmp_path / "signals"
    with seen.open("w") as output:
        monitor = subprocess.Popen(["dbus-monitor", "--system", f"type=signal,interface={NAME}.Alerts"],
                                   stdout=output)
    wait_until(lambda: "NameLost" in seen.read_text(), "the monitor")
    assert "interrupt" in run("busctl", "get-property", NAME, "/org/gauged/Gauged1/batteries/main",
                              f"{NAME}.Alerts", "Delivery")

    GAUGE.flag_low_voltage(3.1)
    ALRT.pull_low()
    GAUGE.wait_until_cleared()
    ALRT.release()
    wait_until(lambda: '"voltage-low"' in seen.read_text(), seen.read_text)
    monitor.terminate()
    monitor.wait()

    entry, = wait_until(lambda: journal("BATTERY=main", "EVENT_NAME=voltage-low"), "the journal's entry")
    assert "Alert @EVENT_NAME@" in run("journalctl", "--dump-catalog", entry["MESSAGE_ID"])
    assert all("MESSAGE_ID" in entry for entry in journal("BATTERY=main"))

    GAUGE.load()
    configure_gauge()


def test_bus_starts_the_service():
    drop_in("gauged.service", "WatchdogSec=8s")
    run("systemctl", "stop", "gauged")

    run("busctl", "call", NAME, "/org/gauged/Gauged1", "org.freedesktop.DBus.Peer", "Ping", user=USER)
    wait_until(lambda: service("ActiveState") == "active", "the service")


def test_watchdog_restarts_a_hung_daemon_with_its_history():
    process, before = service("MainPID"), samples()
    assert before

    # A daemon that makes progress feeds it.
    first = service("WatchdogTimestampMonotonic")
    wait_until(lambda: service("WatchdogTimestampMonotonic") != first, "the watchdog to be fed")
    wait_until(lambda: len(samples()) > len(before) + 5, "a flush")
    assert service("MainPID") == process

    os.kill(int(process), signal.SIGSTOP)
    wait_until(lambda: service("MainPID") not in (process, "0") and service("ActiveState") == "active",
               "a restart", timeout=120)

    assert journal("UNIT=gauged.service", "UNIT_RESULT=watchdog")
    assert samples()[:len(before)] == before
    drop_in("gauged.service", "")
    run("systemctl", "restart", "gauged")


def test_gauged_upower_takes_the_place_of_upower(tmp_path):
    client = shutil.copy("/usr/bin/upower", tmp_path)
    assert "MAX17301" not in run(client, "--dump").upper()

    install("gauged-upower")
    assert not Path("/usr/libexec/upowerd").exists()
    wait_until(lambda: "MAX17301" in attempt(client, "--dump").stdout.upper(), "the battery in UPower")

    run("systemctl", "stop", "gauged")
    run(client, "--enumerate")
    wait_until(lambda: service("ActiveState") == "active", "UPower's name to start the service")


def test_logind_waits_for_the_hand_over_before_sleep():
    assert run("systemd-inhibit", "--list", "--no-pager").count("Saving battery history") == 2
    assert sleeping.suspend("busctl", "call", "org.freedesktop.login1", "/org/freedesktop/login1",
                            "org.freedesktop.login1.Manager", "Suspend", "b", "false")
