"""What is in examples/, and the completion of gaugectl."""

import os
import re
import select
import shlex
import subprocess

import pytest

from harness.daemon import config, section, simulated
from harness.paths import SOURCE
from harness.waiting import TIMEOUT

EXAMPLES = SOURCE / "examples"


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, **options)


@pytest.fixture
def chip(daemon, simulator):
    """Gives the chip of 'main'. The battery 'gone' has none."""
    chip = simulator("max17201", charge="62%", current="-500mA")
    gauged = daemon(config(simulated(chip), section("Battery gone", Bus=f"sim:{chip.socket}-none")))
    gauged.wait_for(State="discharging")
    return chip


@pytest.mark.parametrize("language", ["shell", "c"])
def test_client_prints_a_battery(chip, language, tmp_path):
    program = EXAMPLES / "battery.sh"
    if language == "c":
        source = (EXAMPLES / "battery.c").read_text()
        (tmp_path / "battery.c").write_text(source)
        subprocess.run(re.search(r"\* (cc .*) \*/", source)[1], shell=True, cwd=tmp_path, check=True)
        program = tmp_path / "battery"

    assert run(program).stdout == "main: 62 %, discharging\n"
    assert run(program, "gone").stdout == "gone: charge unknown\n"
    missing = run(program, "other")
    assert (missing.returncode, missing.stdout) == (1, "") and "other" in missing.stderr


def test_python_client_follows_the_batteries(chip, tmp_path, cleanup, wait_until):
    output = tmp_path / "output"
    with output.open("w") as file:
        process = cleanup.enter_context(subprocess.Popen([EXAMPLES / "watch.py"], stdout=file))
    cleanup.callback(process.terminate)

    def printed(*lines):
        wait_until(lambda: set(lines) <= set(output.read_text().splitlines()), output.read_text)

    printed("main: 62 %, discharging", "gone: charge unknown")
    chip.command("unplug")
    printed("main: charge unknown")


@pytest.mark.parametrize("switched_on", [False, True])
def test_example_configuration_is_valid(binaries, tmp_path, switched_on):
    text = (EXAMPLES / "gauged.conf").read_text()
    (tmp_path / "conf").write_text(re.sub(r"^#(?=\S)", "", text, flags=re.M) if switched_on else text)

    result = run(binaries.gauged, "--check-config", "--config", tmp_path / "conf")
    assert result.returncode == 0, result.stderr


# Ctrl-T prints the line as the shell would split it.
SHELLS = {
    "bash": (["bash", "--norc", "-i"],
             """source ./bash; bind -x '"\\C-t": eval "printf \\"<%s>\\" $READLINE_LINE END"'"""),
    "zsh": (["zsh", "-f", "-i"],
            "fpath=($PWD $fpath); autoload compinit; compinit -u -D; bindkey -e; "
            "show() { printf '<%s>' ${(Q)${(z)BUFFER}} END }; zle -N show; bindkey '^T' show"),
}
COMPLETIONS = {
    "prot": "protector",
    "--json hist": "--json history",
    "nv com": "nv commit",
    "nv commit --dry": "nv commit --dry-run",
    "nv try pack": "nv try pack.nv",
    "nv show --battery l": "nv show --battery left",
    "auth secret gen": "auth secret generate",
    "history --format=s": "history --format=svg",
    "history --since 2h --show te": "history --since 2h --show temperature",
    "history --since 2h l": "history --since 2h left",
    "probe --dump=pack": "probe --dump=pack.nv",
    "power hibernate of": "power hibernate off",
    "power hibernate on r": "power hibernate on 'right $(pack)'",
    "group pause b": "group pause both",
    "group pause l": "group pause l",
    "status left l": "status left l",
}


@pytest.mark.parametrize("shell", SHELLS)
def test_completion(shell, binaries, daemon, simulator, tmp_path, cleanup):
    names = "left", "right $(pack)"
    daemon(config(*(simulated(simulator("max17332"), name) for name in names),
                  section("Group both", Batteries=";".join(names)), poll="5s"))
    script = (SOURCE / f"completion/gaugectl.{shell}.in").read_text()
    (tmp_path / {"bash": "bash", "zsh": "_gaugectl"}[shell]).write_text(
        script.replace("@candidates@", str(SOURCE / "completion/candidates")))
    (tmp_path / "pack.nv").touch()

    command, setup = SHELLS[shell]
    terminal, device = os.openpty()
    cleanup.callback(os.close, terminal)
    process = cleanup.enter_context(subprocess.Popen(
        ["setsid", "--ctty", *command], stdin=device, stdout=device, stderr=device, cwd=tmp_path,
        env={**os.environ, "PATH": f"{binaries.gaugectl.parent}:{os.environ['PATH']}", "TERM": "dumb",
             "HOME": str(tmp_path), "PS1": "ready: ", "ASAN_OPTIONS": "detect_leaks=0"}))
    cleanup.callback(process.kill)
    os.close(device)

    def type_until(keys, pattern):
        os.write(terminal, keys.encode())
        screen = ""
        while not (match := re.search(pattern, screen, re.S)):
            assert select.select([terminal], [], [], TIMEOUT)[0], screen
            screen += os.read(terminal, 4096).decode()
        return match[0]

    type_until(f"{setup}; echo $((6 * 7))x\n", "42x.*ready: ")
    for typed, expected in COMPLETIONS.items():
        line = type_until(f"\x15gaugectl {typed}\t\x14", "<gaugectl>.*<END>")
        assert re.findall("<(.*?)>", line)[1:-1] == shlex.split(expected), typed
