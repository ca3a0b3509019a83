"""A stand-in for polkitd on the private bus, which answers only when the test does."""

from gi.repository import Gio, GLib

from .waiting import wait_until

NAME = "org.freedesktop.PolicyKit1"
BUS = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
POLICY = f"""<busconfig><policy context="default">
  <allow own="{NAME}"/><allow send_destination="{NAME}"/>
</policy></busconfig>"""
INTERFACE = f"""<node><interface name="{NAME}.Authority"><method name="CheckAuthorization">
  <arg type="(sa{{sv}})"/><arg type="s"/><arg type="a{{ss}}"/><arg type="u"/><arg type="s"/>
  <arg type="(bba{{ss}})" direction="out"/>
</method><method name="CancelCheckAuthorization"><arg type="s"/></method></interface></node>"""


class Question:
    def __init__(self, bus, invocation):
        self._bus = bus
        self._invocation = invocation
        self._subject, self.action, _, self.flags, self.name = invocation.get_parameters().unpack()

    @property
    def uid(self):
        kind, details = self._subject
        assert kind == "system-bus-name"
        return self._bus.call(*BUS, "GetConnectionUnixUser", "s", details["name"])[0]

    def answer(self, authorised, challenge=False):
        self._invocation.return_value(GLib.Variant("((bba{ss}))", ((authorised, challenge, {}),)))

    def fail(self):
        self._invocation.return_dbus_error(f"{NAME}.Error.Failed", "out of order")


class Polkit:
    def __init__(self, bus, directory):
        self._bus = bus
        self._questions = []
        self.cancelled = []  # the names of questions, as of the last waiting()
        self._context = GLib.MainContext.new()

        (directory / "system.d/polkit.conf").write_text(POLICY)
        bus.call(*BUS, "ReloadConfig")
        self._context.push_thread_default()
        bus.connection.register_object("/org/freedesktop/PolicyKit1/Authority",
                                       Gio.DBusNodeInfo.new_for_xml(INTERFACE).interfaces[0], self._record)
        self._context.pop_thread_default()
        bus.call(*BUS, "RequestName", "su", NAME, 0)

    def _record(self, *arguments):
        *_, method, parameters, invocation = arguments
        if method == "CheckAuthorization":
            self._questions.append(Question(self._bus, invocation))
        else:
            self.cancelled += parameters.unpack()

    def waiting(self):
        """The questions that next_question() has not handed out."""
        self._bus.synchronize()
        while self._context.iteration(False):
            pass
        return self._questions

    def next_question(self):
        return wait_until(self.waiting, "a question to polkit").pop(0)
