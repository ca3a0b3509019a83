<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Memory:
    @short_description: The configuration in a chip's nonvolatile memory

    On a battery's object while its chip has such memory. Words are given by their nine-bit addresses, and
    a setting that is left out stays as it is. All but Read need the polkit action org.gauged.irreversible.
    A confirmation is the battery's Serial.
  -->
  <interface name="org.gauged.Gauged1.Memory">
    <!--
      Read:
      @words: Shadow RAM, which is the configuration in force, without gauged's own edit (ParEn).
      @writes_left: -1 where the chip cannot be asked: the battery is read-only, or its cell is too low.
      @locks: Bit 0 is LOCK1.
    -->
    <method name="Read">
      <arg name="words" type="a{qq}" direction="out"/>
      <arg name="writes_left" type="i" direction="out"/>
      <arg name="locks" type="u" direction="out"/>
    </method>
    <!-- Try: Checks the settings, puts them into shadow RAM and restarts the gauge. It spends no write. -->
    <method name="Try">
      <arg name="words" type="a{qq}" direction="in"/>
    </method>
    <!-- Revert: Brings back what is stored, and restarts the gauge. -->
    <method name="Revert"/>
    <!--
      Commit:
      @dry_run: Nothing is written, and no confirmation is needed.
      @traffic: Of a dry run, a line for each transfer and each wait.
      @backup: The file that holds the settings from before.

      Stores the settings, applied over what is stored now, which spends one of the chip's few writes. The
      reset that follows may cut the host's power.
    -->
    <method name="Commit">
      <arg name="words" type="a{qq}" direction="in"/>
      <arg name="confirmation" type="s" direction="in"/>
      <arg name="dry_run" type="b" direction="in"/>
      <arg name="traffic" type="as" direction="out"/>
      <arg name="backup" type="s" direction="out"/>
    </method>
    <!-- Lock: Makes pages read-only for good. The arguments are those of Read and Commit. -->
    <method name="Lock">
      <arg name="locks" type="u" direction="in"/>
      <arg name="confirmation" type="s" direction="in"/>
      <arg name="dry_run" type="b" direction="in"/>
      <arg name="traffic" type="as" direction="out"/>
    </method>
  </interface>
</node>
