"""meson install."""

import configparser
import shutil
import subprocess

from harness.paths import SOURCE


def test_install_into_destdir(binaries, tmp_path, monkeypatch):
    # "meson test" builds only the programs, and a full rebuild could replace them under other tests.
    pages = {path.stem for path in SOURCE.glob("docs/man/*.scd") if shutil.which("scdoc")}
    targets = [f"docs/{page}" for page in (*pages, "dbus-reference.md")]
    subprocess.run(["ninja", "-C", binaries.build_dir, *targets], check=True)

    monkeypatch.setenv("DESTDIR", str(tmp_path))
    subprocess.run(["meson", "install", "-C", binaries.build_dir, "--no-rebuild", "--quiet"], check=True)
    installed = {path.name: path for path in tmp_path.rglob("*") if path.is_file()}
    # The sleep hook and the completion have the programs' names.
    installed |= {path.name: path for path in tmp_path.rglob("*") if path.parent.name in ("bin", "sbin")}

    for program in ("gauged", "gaugectl", "gauged-sim"):
        assert "Usage" in subprocess.check_output([installed[program], "--help"], text=True)
    assert installed["org.gauged.Gauged1.conf"].parent.match("dbus-1/system.d")
    assert {path.name for path in (SOURCE / "dbus").glob("*.xml")} | pages <= installed.keys()

    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(installed["gauged.service"])
    assert installed["gauged.service"].parent.match("systemd/system")
    assert unit["Service"]["Type"] == "notify"
    assert tmp_path / unit["Service"]["ExecStart"].split()[0].lstrip("/") == installed["gauged"]
