"""The guest as its administrator sees it: packages, units, the journal and the installed commands."""

import json
import os
import subprocess
from pathlib import Path

from devices import I2C_BUSES, Gauge
from harness.waiting import wait_until

if "pid1=systemd" not in Path("/proc/cmdline").read_text():
    raise RuntimeError("These tests install packages. Run them with: tools/test --guest install")

NAME = "org.gauged.Gauged1"
CONFIG = Path("/etc/gauged/gauged.conf")
STATE = Path("/var/lib/gauged")
USER = "nobody"
GAUGE = Gauge(I2C_BUSES[0])
QUICK = """[Daemon]
PollInterval=500ms
[History]
SampleInterval=0
FlushInterval=1s
[Desktop]
ActionDelay=2s
"""


def attempt(*command, user=None):
    identity = {"user": user, "group": "nogroup", "extra_groups": []} if user else {}
    return subprocess.run(command, capture_output=True, text=True, timeout=180, **identity)


def run(*command, user=None):
    result = attempt(*command, user=user)
    assert result.returncode == 0, f"{command}: {result.stdout}{result.stderr}"
    return result.stdout.strip()


def gaugectl(*arguments, user=None):
    return json.loads(run("gaugectl", "--json", *arguments, user=user))


def samples():
    return gaugectl("history", "main", "--points=0")["samples"]


def install(*packages):
    directory = Path(os.environ["PACKAGE_DIR"])
    run("dpkg", "--install", *(next(directory.glob(f"{name}_*.deb")) for name in packages))


def write(path, text, mode=0o644):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(mode)


def drop_in(unit, setting):
    write(f"/etc/systemd/system/{unit}.d/test.conf", f"[Service]\n{setting}\n")
    run("systemctl", "daemon-reload")


def service(name, unit="gauged.service"):
    return run("systemctl", "show", "--value", f"--property={name}", unit)


def wait_for_status(text):
    wait_until(lambda: text in service("StatusText"), lambda: f"'{text}' in '{service('StatusText')}'")


def configure(text):
    write(CONFIG, QUICK + text)
    run("systemctl", "reload", "gauged")


def configure_gauge(settings=""):
    configure(run("gaugectl", "probe", "--bus", GAUGE.device, "--emit-config") + "\n" + settings)
    # The dump's RepSOC is 60.76 %.
    wait_for_status("main: 61%, charging")


def journal(*matches):
    return [json.loads(line) for line in run("journalctl", "--output=json", *matches).splitlines()]


def check_user_reads_and_is_refused():
    GAUGE.dump.check(gaugectl("status", user=USER)["batteries"][0])

    before = gaugectl("alert", "main")
    refused = attempt("gaugectl", "alert", "main", "--charge-low=10%", user=USER)
    assert refused.returncode == 1 and "sudo" in refused.stderr, refused.stderr
    assert gaugectl("alert", "main") == before
