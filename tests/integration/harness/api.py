"""The methods that the XML describes, and where to call them."""

from xml.etree import ElementTree

from .daemon import NAME, ROOT, battery_path
from .paths import SOURCE


def methods():
    """Each as the last word of its interface, its name, and the types of its arguments."""
    for path in sorted((SOURCE / "dbus").glob(f"{NAME}.*.xml")):
        for method in ElementTree.parse(path).iter("method"):
            types = [arg.get("type") for arg in method.iter("arg") if arg.get("direction", "in") == "in"]
            yield path.stem.split(".")[-1], method.get("name"), types


def path_of(interface, battery="main"):
    if interface in ("Manager", "Supply"):
        return ROOT
    return f"{ROOT}/groups/both" if interface == "Group" else battery_path(battery)
