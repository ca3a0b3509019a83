<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Forecast:
    @short_description: What the battery could deliver

    On each battery's object. Numbers that are unknown are NaN.
  -->
  <interface name="org.gauged.Gauged1.Forecast">
    <!-- PeakPowerWatts: For 10 ms. This and the next three need DynamicPower=yes. -->
    <property name="PeakPowerWatts" type="d" access="read"/>
    <!-- SustainedPowerWatts: For 10 s. -->
    <property name="SustainedPowerWatts" type="d" access="read"/>
    <!-- PeakCurrentAmps: A magnitude. -->
    <property name="PeakCurrentAmps" type="d" access="read"/>
    <!-- SustainedCurrentAmps: A magnitude. -->
    <property name="SustainedCurrentAmps" type="d" access="read"/>
    <!-- DynamicPowerProblem: Why those four are unknown, or empty. -->
    <property name="DynamicPowerProblem" type="s" access="read"/>
    <!--
      Estimate:
      @load: A magnitude.
      @unit: "A", or "W", which is turned into a current at the present voltage.
      @amps: The load that the chip was asked about.
      @time_to_empty: In seconds.
      @percentage: What is available under that load.
      @charge: The same in mAh.

      Anybody may ask. Callers take turns; an answer takes a second, and twelve or more in hibernation.
    -->
    <method name="Estimate">
      <arg name="load" type="d" direction="in"/>
      <arg name="unit" type="s" direction="in"/>
      <arg name="amps" type="d" direction="out"/>
      <arg name="time_to_empty" type="d" direction="out"/>
      <arg name="percentage" type="d" direction="out"/>
      <arg name="charge" type="d" direction="out"/>
    </method>
    <!--
      SetTemperature:
      @temperature: The cell's, in degrees Celsius. NaN lets the chip measure again, as it does two minutes
        after the last call.

      Needs the polkit action org.gauged.change-settings. A chip with a protector refuses.
    -->
    <method name="SetTemperature">
      <arg name="temperature" type="d" direction="in"/>
    </method>
  </interface>
</node>
