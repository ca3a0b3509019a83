<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Alerts:
    @short_description: Limits on a battery, and word when they are crossed

    On each battery's object. The limits are "voltage-low" and "voltage-high" (V, of one cell), "current-low"
    and "current-high" (A, positive while charging), "temperature-low" and "temperature-high" (degrees
    Celsius), "charge-low" and "charge-high" (%), and "overcurrent" and "short-circuit" (A of discharge, on a
    chip with comparators). "percent-step" is 1 while every whole percent is announced.

    The methods need the polkit action org.gauged.change-settings.
  -->
  <interface name="org.gauged.Gauged1.Alerts">
    <!-- Limits: Those that are set, by the configuration or by SetLimits. -->
    <property name="Limits" type="a{sd}" access="read"/>
    <!-- Active: The alerts that have started and not ended; as "protection:OVP" where there is a detail. -->
    <property name="Active" type="as" access="read"/>
    <!-- Delivery: "interrupt" while the ALRT line is in use, otherwise "polling". -->
    <property name="Delivery" type="s" access="read"/>
    <!-- DeliveryProblem: Why a configured line is not in use, for people; otherwise empty. -->
    <property name="DeliveryProblem" type="s" access="read"/>
    <!--
      SetLimits:
      @limits: The limits to change. NaN switches one off.

      All are taken, or none. They override the configuration, also after a restart, until ResetLimits.
    -->
    <method name="SetLimits">
      <arg name="limits" type="a{sd}" direction="in"/>
    </method>
    <!-- ResetLimits: Goes back to the limits of the configuration. -->
    <method name="ResetLimits"/>
    <!--
      Alert:
      @name: A limit's name, or "inserted", "removed", "protection" or "charger".
      @detail: For the last two, the datasheet's name of the fault or of what holds the charger back.
      @phase: "start" or "end"; "once" for percent-step, inserted and removed.
      @value: The reading, in the limit's unit; otherwise NaN.
      @text: For people.
    -->
    <signal name="Alert">
      <arg name="name" type="s"/>
      <arg name="detail" type="s"/>
      <arg name="phase" type="s"/>
      <arg name="value" type="d"/>
      <arg name="text" type="s"/>
    </signal>
  </interface>
</node>
