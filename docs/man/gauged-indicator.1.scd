gauged-indicator(1)

# NAME

gauged-indicator - show gauged's batteries in the panel's tray

# SYNOPSIS

*gauged-indicator* [*--no-notifications*] [*--symbolic*]

# DESCRIPTION

A tray icon (a StatusNotifierItem) for desktops whose own indicator cannot see
the batteries of *gauged*(8): where upowerd stays, or where the panel reads only
sysfs. It only shows; acting on an empty battery is the daemon's job.

The icon comes from the theme and stands for the combined charge. The tooltip
gives the time left and a line for each pack, with its active alerts. A click
shows the same as a notification. While the charge is unknown, the icon is that
of a missing battery. It asks for attention from the critical level on, and
during a fault.

The daemon, the panel and the notification server may start in any order, and
restart. A second indicator in the same session exits at once.

The indicator has no menu, and does not appear in a tray that needs one or that
knows only XEmbed. GNOME Shell has no tray.

# NOTIFICATIONS

Low charge
	One at each of the levels low, critical and action, which are set in
	*gauged.conf*(5). Each replaces the last, and that of the action level says
	what the system is about to do. Charging takes it back.

Faults
	One for each protector fault, each crossed limit on voltage, current or
	temperature, and each removed pack. It is taken back when the fault ends.
	Faults that are active at login are shown too.

A restart of the daemon repeats neither kind, unless it begins a new grace
period.

# OPTIONS

*--no-notifications*
	Do not notify of low charge and faults.

*--symbolic*
	Use the theme's monochrome icons in the tray: for a panel that recolours
	them, which Waybar 0.9 does not, or a theme without coloured battery icons.

*--help*, *--version*
	Print the options or the version.

# FILES

_/etc/xdg/autostart/gauged-indicator.desktop_
	Starts the indicator at login. Where the desktop shows the battery already,
	copy it to _~/.config/autostart/_ and add *Hidden=true*. Sway reads no
	autostart files: put *exec gauged-indicator* in its configuration.

# EXIT STATUS

0 after SIGINT, SIGTERM or the end of the session, and if one is running
already; 1 if a bus cannot be reached or the system bus goes; 2 for wrong usage.

# SEE ALSO

*gauged*(8), *gauged.conf*(5), and *gaugectl*(1) for *monitor --format waybar*
