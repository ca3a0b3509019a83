<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Charger:
    @short_description: How a battery is charged

    On a battery's object while its chip is present and has a charger, or prescribes for one. A number that is
    not known is NaN, a string empty. The methods need the polkit action org.gauged.control-charging.
  -->
  <interface name="org.gauged.Gauged1.Charger">
    <!--
      State: One of "off", "idle", "precharge", "constant-current", "constant-voltage", "maintain", "done",
      "suspended" and "fault". Empty for a chip that only prescribes.
    -->
    <property name="State" type="s" access="read"/>
    <!-- Zone: Of temperature, by the chip's name for it, from "too-cold" over "room" to "too-hot"; or "no-thermistor". -->
    <property name="Zone" type="s" access="read"/>
    <!-- Fault: Why a MAX20357's State is "fault": "precharge-timer" or "safety-timer". -->
    <property name="Fault" type="s" access="read"/>
    <!-- Restraints: What holds a MAX20357's current down: "zone", "die-heat", "input-limit", "dropout". -->
    <property name="Restraints" type="as" access="read"/>
    <!--
      Settings: As a MAX20357's registers have them: current_a, voltage_v, input_limit_a, precharge_current_a,
      precharge_voltage_v, safety_timer_s, precharge_timer_s and maintain_timer_s; with step charging,
      step_current_a and step_voltage_v; with a thermistor, cold_below_c, cool_below_c, warm_above_c and
      hot_above_c.
    -->
    <property name="Settings" type="a{sd}" access="read"/>
    <!-- Step: Of step charging, from 0, as the cell's voltage implies it. -->
    <property name="Step" type="d" access="read"/>
    <!-- TargetCurrentAmps: What the charger aims for now, or the prescription. -->
    <property name="TargetCurrentAmps" type="d" access="read"/>
    <!-- TargetVoltageVolts: Likewise. -->
    <property name="TargetVoltageVolts" type="d" access="read"/>
    <!-- ManualCurrentAmps: What SetManual asked for, while that lasts. -->
    <property name="ManualCurrentAmps" type="d" access="read"/>
    <!-- ManualVoltageVolts: Likewise. -->
    <property name="ManualVoltageVolts" type="d" access="read"/>
    <!-- LimitProblem: Why this chip cannot stop charging, for people; otherwise empty. -->
    <property name="LimitProblem" type="s" access="read"/>
    <!-- LimitEnabled: Charging stops short of full. That does not hold while the host is off or asleep. -->
    <property name="LimitEnabled" type="b" access="read"/>
    <!-- LimitStopPercent: Where it stops. -->
    <property name="LimitStopPercent" type="d" access="read"/>
    <!-- LimitResumePercent: Where it goes on again. -->
    <property name="LimitResumePercent" type="d" access="read"/>
    <!-- FullOnce: The limit is set aside until the battery is next full. -->
    <property name="FullOnce" type="b" access="read"/>
    <!-- PendingCharge: The limit is reached, and charging is held back. -->
    <property name="PendingCharge" type="b" access="read"/>
    <!--
      SetManual:
      @amps: At most the chip's own target, or NaN to leave it as it is, manual or not.
      @volts: Likewise.
      @seconds: How long, for both; 0 for no end of its own.

      It also ends when the temperature zone changes, the battery goes, or gauged stops.
    -->
    <method name="SetManual">
      <arg name="amps" type="d" direction="in"/>
      <arg name="volts" type="d" direction="in"/>
      <arg name="seconds" type="u" direction="in"/>
    </method>
    <!-- ClearManual: Gives charging back to the chip. -->
    <method name="ClearManual"/>
    <!--
      SetLimit:
      @resume_percent: NaN for 5 below the other.

      Enables the limit. This and the next two override the configuration, also after a restart.
    -->
    <method name="SetLimit">
      <arg name="stop_percent" type="d" direction="in"/>
      <arg name="resume_percent" type="d" direction="in"/>
    </method>
    <!-- EnableLimit: Switches it on or off, and keeps its percentages. -->
    <method name="EnableLimit">
      <arg name="enabled" type="b" direction="in"/>
    </method>
    <!-- ChargeFullOnce: Sets FullOnce. -->
    <method name="ChargeFullOnce"/>
    <!-- ClearFault: Starts a MAX20357's charger again after a timer has stopped it. -->
    <method name="ClearFault"/>
    <!-- TestPresence: Has a docked MAX20357 find out whether a cell is connected. The charge starts anew. -->
    <method name="TestPresence">
      <arg name="present" type="b" direction="out"/>
    </method>
  </interface>
</node>
