"""What gauged tells its service manager, and what it does where logind refuses it."""

import os
import re
import signal
import subprocess

from harness.daemon import NAME, ROOT, config, section, simulated
from harness.dock import LINK
from harness.logind import Logind
from harness.paths import SOURCE
from harness.waiting import wait_until


def test_status_line(daemon, simulator):
    chip = simulator("max17260", charge="50%")
    gauged = daemon(config())
    assert any("gaugectl probe" in line for line in gauged.notified())

    gauged.reload(config(simulated(chip)))
    wait_until(lambda: "STATUS=main: 50%, discharging" in gauged.notified())
    chip.command("unplug")
    wait_until(lambda: gauged.notified()[-1] == "STATUS=main: not present")


def test_watchdog_starves_while_a_bus_hangs(daemon, simulator, cleanup):
    chip = simulator("max17260")
    gauged = daemon(config(simulated(chip)), {"WATCHDOG_USEC": "400000"})

    def feeds():
        return gauged.notified().count("WATCHDOG=1")

    wait_until(lambda: feeds() > 3)
    chip.process.send_signal(signal.SIGSTOP)
    cleanup.callback(chip.process.send_signal, signal.SIGCONT)
    wait_until(lambda: gauged.log_lines("leaving it to the watchdog"))

    starved = feeds()
    chip.process.send_signal(signal.SIGCONT)
    wait_until(lambda: feeds() > starved + 3)


def test_refused_power_off_goes_to_the_root_unit(daemon, simulator, system_bus, run_dir, cleanup):
    logind = cleanup.enter_context(Logind(system_bus, run_dir))
    logind.refused.add("PowerOff")
    daemon(config(simulated(simulator("max17260", charge="1%")), section("Desktop", ActionDelay="0")),
           {"RUNTIME_DIRECTORY": str(run_dir)})

    wait_until((run_dir / "power-off").exists)
    assert "PathExists=/run/gauged/power-off" in (SOURCE / "systemd/gauged-action.path").read_text()


def test_sleep_hook_hands_back_before_it_returns(dock):
    device = dock(Watchdog="hard")
    device.wait_for(LINK, Watchdog="hard")

    device.gauged.call(ROOT, f"{NAME}.Manager", "PrepareForSleep", "b", True)
    assert device.byte(0x3C) & 0x0C == 0
    device.gauged.call(ROOT, f"{NAME}.Manager", "PrepareForSleep", "b", False)
    wait_until(lambda: device.byte(0x3C) & 0x0C == 0x04)


def test_restore_goes_by_what_was_running(daemon, simulator, binaries, run_dir):
    environment = {"RUNTIME_DIRECTORY": str(run_dir)}
    charger = run_dir / "constant_charge_current"
    charger.write_text("123\n")
    bud, pack = simulator("max20357"), simulator("max17301", speed=1)
    gauged = daemon(config(simulated(bud, Chip="max20357", Watchdog="hard"),
                           simulated(pack, "pack", ChargeCurrentFile=charger)), environment)
    wait_until(lambda: bud.command("peek-main 3c") != "00" and charger.read_text() not in ("123\n", ""))

    gauged.reload("[Battery main]\nBus=nowhere\n")
    gauged.kill()
    subprocess.run([binaries.gauged, "--restore", "--config", gauged.config_path, "--state-dir",
                    gauged.state_dir], env=os.environ | environment, check=True)
    assert int(bud.command("peek-main 3c"), 16) & 0x0C == 0 and charger.read_text() == "123\n"


def test_catalog_explains_every_message_id():
    used = {found for name in ("log.c", "event.c")
            for found in re.findall(r'"([0-9a-f]{32})"', (SOURCE / "daemon" / name).read_text())}

    assert used == set(re.findall(r"^-- (\w+)", (SOURCE / "systemd/gauged.catalog").read_text(), re.M))
