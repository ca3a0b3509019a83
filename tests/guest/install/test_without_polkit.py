"""A headless board without polkitd. The tests are steps, and each builds on those before it."""

import sleeping
from board import (CONFIG, GAUGE, STATE, check_user_reads_and_is_refused, configure_gauge, install, run,
                   samples, service, wait_for_status)
from harness.waiting import wait_until


def test_one_package_and_one_command_give_a_battery():
    run("dpkg", "--purge", "polkitd", "upower")
    install("gauged")
    run("gaugectl", "probe", "--bus", GAUGE.device, "--install")
    wait_for_status("main: 61%, charging")


def test_user_reads_and_is_refused_a_change():
    check_user_reads_and_is_refused()


def test_removal_keeps_the_history():
    configure_gauge()
    before = wait_until(samples, "a sample")

    run("dpkg", "--remove", "gauged")
    assert service("ActiveState") == service("ActiveState", "gauged-action.path") == "inactive"

    install("gauged")
    assert service("ActiveState") == "active"
    assert samples()[:len(before)] == before


def test_purge_deletes_the_history():
    assert list(STATE.iterdir())
    run("dpkg", "--purge", "gauged")
    assert not STATE.exists() and not CONFIG.parent.exists()


def test_hook_hands_over_before_sleep():
    install("gauged", "gauged-sim")
    # Past logind, whose signal gauged often answers in time even though nobody waits for it.
    assert not sleeping.suspend("systemctl", "start", "systemd-suspend.service")
