"""The ways in which editors and operating systems save the same text."""

import codecs

ENCODINGS = {
    "utf8-bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "utf16le-crlf": lambda text: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "utf16be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "latin1": lambda text: f"# Gerät für 25 °C\n{text}".encode("latin-1"),
    "no-final-newline": lambda text: text.rstrip().encode(),
    "stray-spaces": lambda text: "".join(f"  {line} \t\n\n" for line in text.splitlines()).encode(),
}
