"""The simulated life log, read as the datasheets tell a host to."""

import itertools

import pytest

from simulator import SimulatorError

LOW, HIGH, COMMAND, COMM_STAT = 0x36, 0x0B, 0x60, 0x61
# Pages, the window, the command for page 1 and for the first flags, and where in that page they start.
LAYOUTS = {
    "max17201": (203, 0xE0, 0xE226, 0xE2FB, 1),
    "max17301": (100, 0xF0, 0xE22E, 0xE29C, 2),
    "max17332": (100, 0xF0, 0xE22E, 0xE29C, 2),
}


def window(sim):
    return [sim.read(HIGH, LAYOUTS[sim.chip][1] + i) for i in range(16)]


def recall(sim, command):
    sim.write(LOW, COMMAND, command)
    sim.command("wait 5000")
    return window(sim)


def unprotect(sim):
    sim.write(LOW, COMM_STAT, 0)
    sim.write(LOW, COMM_STAT, 0)


@pytest.mark.parametrize("part", LAYOUTS)
@pytest.mark.parametrize("used", [100, 3000])
def test_flags_and_pages(simulator, part, used):
    pages, _, first_page, first_flags, offset = LAYOUTS[part]
    sim = simulator(part, used=used)
    sim.command("history spoil 9")
    sim.command("reset")
    unprotect(sim)
    history = sim.history()
    assert len(history) == (pages if used == 3000 else 18 if part == "max17201" else 11)

    words = [word for i in range(4 if pages == 203 else 2) for word in recall(sim, first_flags + i)][offset:]
    written, valid = ({i + 1: flags[i // 8] >> i % 8 & 0x0101 for i in range(pages)}
                      for flags in (words, words[(pages + 7) // 8:]))
    assert [page for page in written if written[page]] == list(history)
    assert [page for page in valid if valid[page]] == [page for page in history if page != 9]
    assert {0x0001, 0x0100, 0x0101} <= set(written.values()) & set(valid.values())
    for page in (1, 9, len(history)):
        assert recall(sim, first_page + page - 1) == history[page]


def test_fibonacci_schedule_of_table_62_example_9(simulator):
    sim = simulator("max17301")
    sim.poke(0x1BA, 0xFE00 | 4 << 2)
    sim.command("cycle 50")
    sim.command("reset")
    sim.command("cycle 2")

    counts = [words[4] for words in sim.history().values()]
    intervals = [((b >> 3) - (a >> 3)) / 4 for a, b in itertools.pairwise(counts)]
    assert intervals == [0.25, 0.25, 0.5, 0.75, 1.25, 2, 3.25, 5.25, 8.5, 13.75, 13.75] + [0.25, 0.5, 0.75]
    assert [count & 7 for count in counts[-4:]] == [0, 1, 1, 1]


def test_page_holds_what_is_enabled(simulator):
    sim = simulator("max17201", current="0", charge="80%", temperature="-10C", used=6)
    words = sim.history()[2]
    assert words[4] == 35
    assert words[10] == 400 << 7 | -5 & 0x7F
    assert words[12:] == [210 << 8 | 165, -15 & 0xFF, 80 << 8 | 80, round(5.6 * 24 / 3.2)]

    sim.poke(0x1BA, 0x000A)
    for reg in range(0x1A8, 0x1B0):
        sim.poke(reg, 0x1234)
    sim.command("cycle 6")
    assert sim.history()[3][8:] == [0x1234] * 8


def test_recall_needs_time_and_an_open_chip(simulator):
    sim = simulator("max17332", used=5)
    sim.allow_violations = True
    assert recall(sim, 0xE22E) == [0] * 16

    unprotect(sim)
    old = recall(sim, 0xE22E)
    sim.write(LOW, COMMAND, 0xE22F)
    sim.command("wait 4999")
    assert sim.read(HIGH, 0xF4) == old[4]
    sim.command("wait 1")
    assert window(sim) == sim.history()[2] != old
    assert sim.violations() == ["0x36: write to 060h refused by write protection",
                                "0x36: history window read within tRECALL of E22Fh"]


@pytest.mark.parametrize("part, line, text", [
    ("max17260", "history 1", "no life log"), ("max17201", "history 0", "written"),
    ("max17201", "history spoil 2", "written"), ("max17201", "history spoil", "usage")])
def test_refusals(simulator, part, line, text):
    with pytest.raises(SimulatorError, match=text):
        simulator(part).command(line)
