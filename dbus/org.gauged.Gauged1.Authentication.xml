<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Authentication:
    @short_description: Whether a pack knows its maker's secret

    On a battery's object while its chip can authenticate. A pair is a challenge of 20 bytes and the MAC of
    32 that a good pack gave for it, without the ROM ID; all bytes are in the order of the wire.

    Anybody may call Verify and GetSecretStatus. ChangeSecret needs the polkit action
    org.gauged.irreversible, and the rest need org.gauged.authenticate-packs.
  -->
  <interface name="org.gauged.Gauged1.Authentication">
    <!-- Verdict: "genuine", "counterfeit", or "unknown" until this pack has been checked. -->
    <property name="Verdict" type="s" access="read"/>
    <!--
      Enroll:
      @count: How many pairs to add from this pack. A battery keeps at most 1000.
      @factory_secret: The secret was never changed, so every such chip gives these answers.
    -->
    <method name="Enroll">
      <arg name="count" type="u" direction="in"/>
      <arg name="factory_secret" type="b" direction="out"/>
    </method>
    <!-- Verify: Checks a pair chosen at random. Without pairs the verdict is "unknown". -->
    <method name="Verify">
      <arg name="verdict" type="s" direction="out"/>
      <arg name="factory_secret" type="b" direction="out"/>
    </method>
    <!-- Export: Each pair is its challenge and its MAC in hexadecimal, with a space between them. -->
    <method name="Export">
      <arg name="pairs" type="as" direction="out"/>
    </method>
    <!-- Import: Adds pairs, in the form of Export. With @replace those from before are set aside. -->
    <method name="Import">
      <arg name="pairs" type="as" direction="in"/>
      <arg name="replace" type="b" direction="in"/>
    </method>
    <!--
      Challenge:
      @seed: Empty; or 20 bytes for the two-stage form, which first derives a secret from them in RAM.
    -->
    <method name="Challenge">
      <arg name="challenge" type="ay" direction="in"/>
      <arg name="with_rom_id" type="b" direction="in"/>
      <arg name="seed" type="ay" direction="in"/>
      <arg name="seed_with_rom_id" type="b" direction="in"/>
      <arg name="mac" type="ay" direction="out"/>
    </method>
    <!-- GetSecretStatus: With all five changes left, the secret is still the factory's zeros. -->
    <method name="GetSecretStatus">
      <arg name="changes_left" type="i" direction="out"/>
      <arg name="locked" type="b" direction="out"/>
    </method>
    <!--
      ChangeSecret:
      @change: "generate" derives the next secret from the present one and 20 bytes of @seed; "clear" and
        "lock" take no seed. None can be undone.
      @confirmation: The battery's Serial.
      @dry_run: Nothing is written, and @traffic has a line for each transfer.
    -->
    <method name="ChangeSecret">
      <arg name="change" type="s" direction="in"/>
      <arg name="seed" type="ay" direction="in"/>
      <arg name="with_rom_id" type="b" direction="in"/>
      <arg name="confirmation" type="s" direction="in"/>
      <arg name="dry_run" type="b" direction="in"/>
      <arg name="traffic" type="as" direction="out"/>
    </method>
  </interface>
</node>
