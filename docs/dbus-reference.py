#!/usr/bin/env python3
"""Prints the D-Bus reference as Markdown, from the comments in the interfaces' XML files.

gdbus-codegen's own reference leaves out results and signal arguments, and garbles those of several lines.
"""

import re
import sys
import textwrap
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

KINDS = {"property": "Property", "method": "Method", "signal": "Signal"}


def parse_comment(comment: str) -> tuple[dict[str, str], list[str]]:
    """Splits "Name: @argument: text ... paragraphs" into the arguments' texts and the paragraphs."""
    arguments = {}
    paragraphs = []

    for block in re.split(r"\n\s*\n", comment.partition(":")[2]):
        plain, *tagged = re.split(r"^\s*@(\w+):", block, flags=re.MULTILINE)
        arguments.update({name: " ".join(text.split()) for name, text in zip(tagged[::2], tagged[1::2])})
        if plain.strip():
            paragraphs.append(textwrap.fill(" ".join(plain.split()), 110, break_on_hyphens=False))

    return arguments, paragraphs


def commented(parent: Element) -> Iterator[tuple[Element, dict[str, str], list[str]]]:
    comment = ""
    for child in parent:
        if "name" not in child.attrib:
            comment = child.text or ""
        else:
            yield child, *parse_comment(comment)
            comment = ""


def describe_member(member: Element, texts: dict[str, str], paragraphs: list[str]) -> Iterator[str]:
    signature = f" (`{member.get('type')}`, {member.get('access')})" if member.tag == "property" else ""
    yield f"### {KINDS[member.tag]} {member.get('name')}{signature}"
    yield from paragraphs

    lines = []
    for argument in member.findall("arg"):
        name = argument.attrib["name"]
        role = "Returns " if argument.get("direction") == "out" else ""
        line = f"- {role}`{name}` (`{argument.get('type')}`)" + (f": {texts[name]}" if name in texts else "")
        lines.append(textwrap.fill(line, 110, subsequent_indent="  ", break_on_hyphens=False))
    if lines:
        yield "\n".join(lines)


def describe_file(path: str) -> Iterator[str]:
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))

    for interface, texts, paragraphs in commented(ElementTree.parse(path, parser).getroot()):
        yield f"## {interface.get('name')}"
        yield f"{texts['short_description']}."
        yield from paragraphs
        for member, texts, paragraphs in commented(interface):
            if member.tag in KINDS:
                yield from describe_member(member, texts, paragraphs)


def main() -> None:
    blocks = ["# D-Bus reference", "[The D-Bus API](dbus.md) is the introduction."]
    blocks += [block for path in sys.argv[1:] for block in describe_file(path)]
    sys.stdout.buffer.write("\n\n".join(blocks).encode() + b"\n")


if __name__ == "__main__":
    main()
