<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Manager:
    @short_description: The daemon as a whole

    At /org/gauged/Gauged1, beside the ObjectManager. Times are microseconds since 1970.
  -->
  <interface name="org.gauged.Gauged1.Manager">
    <!-- Version: Of gauged. -->
    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- StoreProblem: Why history is not being written, for people; otherwise empty. -->
    <property name="StoreProblem" type="s" access="read"/>
    <!--
      GetEvents:
      @subject: The name of a battery or a group, or empty for all. A battery's include those of its pack elsewhere.
      @after: 0, or the "next" of the call before.
      @events: In the order in which they happened, up to 1000 a call. A row has: its number; its time; the
        subject; the pack; the kind ("alert", "fault", "reset", "swap", "power", "charge" or "change"); the name, the detail, the
        phase and the value, as in the signal Alert; a text for people; and for a change, who asked for it.
      @next: 0, or the "after" with which to ask for the rest.
    -->
    <method name="GetEvents">
      <arg name="subject" type="s" direction="in"/>
      <arg name="since_usec" type="x" direction="in"/>
      <arg name="until_usec" type="x" direction="in"/>
      <arg name="after" type="x" direction="in"/>
      <arg name="events" type="a(xxssssssdss)" direction="out"/>
      <arg name="next" type="x" direction="out"/>
    </method>
    <!--
      Backup:
      @file: An empty regular file, open for writing.

      Writes a consistent copy of the database, with the samples not yet flushed, and answers when that is on
      disk. Needs the polkit action org.gauged.change-settings.
    -->
    <method name="Backup">
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <arg name="file" type="h" direction="in"/>
    </method>
    <!--
      PrepareForSleep:
      @starts: True before sleep, false after it.

      For a sleep hook, where logind does not wait for gauged. Returns once the packs are handed back to their
      own control and everything is saved. Needs the polkit action org.gauged.control-charging.
    -->
    <method name="PrepareForSleep">
      <arg name="starts" type="b" direction="in"/>
    </method>
  </interface>
</node>
