"""A stand-in for systemd-logind on the private bus. It records actions and carries none out."""

import os
import select
import threading

from gi.repository import Gio, GLib

from .system_bus import PROPERTIES
from .waiting import wait_until

NAME = "org.freedesktop.login1"
PATH = "/org/freedesktop/login1"
MANAGER = f"{NAME}.Manager"
BUS = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
POLICY = f"""<busconfig><policy context="default">
  <allow own="{NAME}"/><allow send_destination="{NAME}"/>
</policy></busconfig>"""
INTERFACE = f"""<node><interface name="{MANAGER}">
  <method name="Inhibit">
    <arg type="s"/><arg type="s"/><arg type="s"/><arg type="s"/><arg type="h" direction="out"/>
  </method>
  <method name="CanHibernate"><arg type="s" direction="out"/></method>
  <method name="CanHybridSleep"><arg type="s" direction="out"/></method>
  <method name="PowerOff"><arg type="b"/></method>
  <method name="Hibernate"><arg type="b"/></method>
  <method name="HybridSleep"><arg type="b"/></method>
  <property name="LidClosed" type="b" access="read"/>
</interface></node>"""


class Logind:
    """Use it as `cleanup.enter_context(Logind(system_bus, run_dir))`, before the daemon starts."""

    def __init__(self, bus, directory):
        self.actions = []  # the methods called, refused or not
        self.impossible = set()  # Can...() says "na" of these
        self.refused = set()
        self.on_action = lambda: None  # runs before the answer, in another thread
        self._bus = bus
        self._inhibitors = []
        self._lid_closed = False
        self._context = GLib.MainContext.new()
        self._running = True
        self._thread = threading.Thread(target=self._serve)

        (directory / "system.d/logind.conf").write_text(POLICY)
        bus.call(*BUS, "ReloadConfig")
        self._context.push_thread_default()
        self._object = bus.connection.register_object(
            PATH, Gio.DBusNodeInfo.new_for_xml(INTERFACE).interfaces[0], self._answer,
            lambda *_: GLib.Variant("b", self._lid_closed))
        self._context.pop_thread_default()
        bus.call(*BUS, "RequestName", "su", NAME, 0)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._running = False
        self._context.wakeup()
        self._thread.join()
        self._bus.connection.unregister_object(self._object)
        for _, _, fd in self._inhibitors:
            os.close(fd)

    def _serve(self):
        while self._running:
            self._context.iteration(True)

    def _answer(self, connection, sender, path, interface, method, arguments, invocation):
        if method == "Inhibit":
            self._inhibit(sender, invocation, *arguments.unpack())
        elif method.startswith("Can"):
            invocation.return_value(GLib.Variant("(s)", ("na" if method[3:] in self.impossible else "yes",)))
        else:
            self.on_action()
            self.actions.append(method)
            if method in self.refused:
                invocation.return_dbus_error("org.freedesktop.DBus.Error.Failed", "out of order")
            else:
                invocation.return_value(None)

    def _inhibit(self, sender, invocation, what, who, why, mode):
        ours, theirs = os.pipe()
        self._inhibitors.append((what.split(":"), mode, ours))

        # PyGObject never frees an invocation, so a reply made through it would keep the pipe open.
        fds = Gio.UnixFDList.new_from_array([theirs])
        reply = invocation.get_message().new_method_reply()
        reply.set_body(GLib.Variant("(h)", (0,)))
        reply.set_unix_fd_list(fds)
        self._bus.connection.send_message(reply, Gio.DBusSendMessageFlags.NONE)
        self._bus.connection.flush_sync(None)
        for fd in fds.steal_fds():
            os.close(fd)

    def _emit(self, interface, member, signature, *arguments):
        self._bus.connection.emit_signal(None, PATH, interface, member, GLib.Variant(signature, arguments))

    def is_delayed(self, what="sleep"):
        return any(what in whats and mode == "delay" and not select.select([fd], [], [], 0)[0]
                   for whats, mode, fd in self._inhibitors)

    def sleep(self):
        """Return once the delay inhibitor, which must be held, has been released."""
        wait_until(self.is_delayed, "a delay inhibitor")
        self._emit(MANAGER, "PrepareForSleep", "(b)", True)
        wait_until(lambda: not self.is_delayed(), "the inhibitor's release")

    def resume(self):
        self._emit(MANAGER, "PrepareForSleep", "(b)", False)

    def set_lid(self, closed):
        self._lid_closed = closed
        self._emit(PROPERTIES, "PropertiesChanged", "(sa{sv}as)", MANAGER, {}, ["LidClosed"])

    def wait_for_actions(self, *actions):
        wait_until(lambda: len(self.actions) >= len(actions), lambda: f"{actions}, not {self.actions}")
        assert self.actions == list(actions)
