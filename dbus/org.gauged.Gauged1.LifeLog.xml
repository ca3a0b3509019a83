<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.LifeLog:
    @short_description: The history that a chip keeps of itself

    On a battery's object while its chip is present and has such a log. gauged reads the log by itself when it
    finds a pack, and again as the cycles go by. Reading takes commands, so not on a read-only battery.
  -->
  <interface name="org.gauged.Gauged1.LifeLog">
    <!-- Progress: From 0 to 1 while the log is being read; otherwise NaN. -->
    <property name="Progress" type="d" access="read"/>
    <!-- AgeForecastCycles: The chip's forecast of the cell's whole life, not of what is left; or NaN. -->
    <property name="AgeForecastCycles" type="d" access="read"/>
    <!-- AgeForecastProblem: Which of the datasheet's conditions for a forecast is not met, for people. -->
    <property name="AgeForecastProblem" type="s" access="read"/>
    <!-- Read: Reads the pages that are not stored yet, and answers when they are. Anybody may. -->
    <method name="Read"/>
    <!--
      GetPages:
      @pages: Those stored for this pack, oldest first. A row has: the page's number, from 1; the values that
        the page holds, of age_hours, cycles, capacity_mah (what the cell holds), full_capacity_mah (what it
        delivers), voltage_v, voltage_min_v, voltage_max_v, current_min_a, current_max_a, temperature_c,
        temperature_min_c and temperature_max_c; the permanent failures, by their datasheet names; and the
        page's 16 words. Extremes cover the time since the page before.
    -->
    <method name="GetPages">
      <arg name="pages" type="a(ua{sd}asaq)" direction="out"/>
    </method>
  </interface>
</node>
