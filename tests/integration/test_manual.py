"""The manual, against the programs and against itself."""

import re
import subprocess
from xml.etree import ElementTree

import pytest

from harness.paths import SOURCE

PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]
INTERFACES = sorted(SOURCE.glob("dbus/org.gauged.Gauged1.*.xml"))


def man_page(name):
    return (SOURCE / f"docs/man/{name}.scd").read_text()


def words_in_bold(text):
    spans = re.findall(r"\*([^*\s][^*]*)\*", text)
    return {word for span in spans for word in re.findall(r"[\w-]+", span)}


def help_of(*command):
    # The search for leaks would take most of the time.
    return subprocess.check_output([*command, "--help"], text=True, env={"ASAN_OPTIONS": "detect_leaks=0"})


def options_in(text):
    return set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.M))


def test_every_key_is_documented_and_no_other():
    tables = "".join(path.read_text() for path in SOURCE.glob("daemon/config/*.c"))
    keys = set(re.findall(r'(?:\{ |_KEY\()"([A-Z]\w+)", (?:parse_|LIMIT_)', tables))
    entries = "".join(re.findall(r"^(?:\*\w+=\*(?: \(.*?\))?(?:, )?)+$", man_page("gauged.conf.5"), re.M))

    assert "Bus" in keys
    assert keys == set(re.findall(r"(\w+)=", entries))


def test_every_command_and_option_of_gaugectl_is_documented(binaries):
    page = man_page("gaugectl.1")
    common = options_in(help_of(binaries.gaugectl))
    sections = re.findall(r"^## (.*)\n((?:(?!#+ ).*\n)*)", page, re.M)

    def below(*path):
        text = help_of(binaries.gaugectl, *path)
        listed = re.findall(r"^  ([a-z][\w-]*) ", text.partition("Commands:")[2].partition("\n\n")[0], re.M)
        return listed, options_in(text) - common

    def words(*path):
        commands, options = below(*path)
        return options.union(commands, *(words(*path, command) for command in commands))

    commands, _ = below()
    assert "status" in commands and common <= words_in_bold(page)

    missing = {}
    for command in commands:
        text = "".join(body for title, body in sections if command in re.findall(r"[\w-]+", title))
        # The synopsis, and what is said of several commands at once.
        shared = [paragraph for paragraph in page.split("\n\n") if command in words_in_bold(paragraph)]
        missing[command] = words(command) - words_in_bold("\n".join([text, *shared])) if text else "all"
    assert not {command: what for command, what in missing.items() if what}


@pytest.mark.parametrize("program, page", [("daemon/gauged", "gauged.8"),
                                           ("simulator/gauged-sim", "gauged-sim.1"),
                                           ("clients/indicator/gauged-indicator", "gauged-indicator.1")])
def test_every_option_is_documented(binaries, program, page):
    options = options_in(help_of(binaries.build_dir / program))
    assert options and options <= words_in_bold(man_page(page))


def test_reference_has_all_of_the_api():
    reference = subprocess.check_output([SOURCE / "docs/dbus-reference.py", *INTERFACES], text=True)
    reference = " ".join(reference.replace("`", "").split())

    for path in INTERFACES:
        interface = ElementTree.parse(path).find("interface")
        text = reference.partition(f" ## {interface.get('name')} ")[2].partition(" ## ")[0]
        names = {item.get("name") for item in interface.iterfind(".//*") if item.tag != "annotation"}
        comments = " ".join(re.findall(r"<!--\s*[\w.]+:(.*?)-->", path.read_text(), re.S))

        assert names <= set(re.findall(r"\w+", text))
        assert set(re.findall(r"\w+", comments)) - set(re.findall(r"\w+", text)) == {"short_description"}
        assert f"`{interface.get('name').split('.')[-1]}`" in (SOURCE / "docs/dbus.md").read_text()


def links_of(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_links_resolve():
    assert not [(page.name, str(target), anchor) for page in PAGES for target, anchor in links_of(page)
                if not target.exists() or anchor and anchor not in anchors_of(target)]


def test_readme_lists_every_page():
    assert {*PAGES[1:], *SOURCE.glob("docs/man/*.scd")} <= {target for target, _ in links_of(PAGES[0])}


def test_configurations_in_the_manual_are_valid(binaries, tmp_path):
    blocks = [block for page in PAGES for block in re.findall(r"```ini\n(.*?)```", page.read_text(), re.S)
              if "[Battery " in block]
    assert blocks

    for block in blocks:
        (tmp_path / "conf").write_text(block)
        subprocess.run([binaries.gauged, "--check-config", "--config", tmp_path / "conf"], check=True)
