interface_xml = files(
  'org.gauged.Gauged1.Battery.xml',
  'org.gauged.Gauged1.History.xml',
  'org.gauged.Gauged1.Protector.xml',
)

install_data(interface_xml, install_dir: get_option('datadir') / 'dbus-1/interfaces')
install_data('org.gauged.Gauged1.conf', install_dir: get_option('datadir') / 'dbus-1/system.d')
