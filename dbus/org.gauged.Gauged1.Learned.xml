<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Learned:
    @short_description: What the gauge has learned about its pack

    On each battery's object, for the pack that is in that place or was last. A set of learned parameters
    belongs to one pack and one model.

    Forget needs the polkit action org.gauged.irreversible; Save, Restore and Import need
    org.gauged.change-settings. They answer when they are done, which may take a minute.
  -->
  <interface name="org.gauged.Gauged1.Learned">
    <!-- Model: Names the cell model that sets must have been learned with. Empty until a pack is known. -->
    <property name="Model" type="s" access="read"/>
    <!-- Restorable: gauged can put a set into this chip. Otherwise sets are only archived. -->
    <property name="Restorable" type="b" access="read"/>
    <!--
      List:
      @sets: Newest first. Each has: its number; when it was saved, in microseconds since 1970; why
        ("learned", "exit", "request", "restore" or "import"); the pack; the model; the cycles; the full
        capacity (mAh); and the raw words by their registers' names.
    -->
    <method name="List">
      <arg name="sets" type="a(xxsssdda{sq})" direction="out"/>
    </method>
    <!-- Save: Reads the chip now, and answers once the set is on disk. -->
    <method name="Save"/>
    <!--
      Restore:
      @number: Of the set; 0 for the newest.

      Sets the gauge up again with that set, which becomes the newest. The cycle count never goes back.
    -->
    <method name="Restore">
      <arg name="number" type="x" direction="in"/>
    </method>
    <!-- Forget: Deletes all of the pack's sets. A gauge that gauged sets up starts afresh. -->
    <method name="Forget"/>
    <!--
      Import:
      @pack: As List gave it, like the three after it.
      @any_pack: Take the set though it is of another pack, as after replacing a board.

      Stores a set as the newest and, where Restorable, restores it. A set of another model is refused.
    -->
    <method name="Import">
      <arg name="pack" type="s" direction="in"/>
      <arg name="model" type="s" direction="in"/>
      <arg name="cycles" type="d" direction="in"/>
      <arg name="words" type="a{sq}" direction="in"/>
      <arg name="any_pack" type="b" direction="in"/>
    </method>
  </interface>
</node>
