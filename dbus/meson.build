interface_xml = files(
  'org.gauged.Gauged1.Alerts.xml',
  'org.gauged.Gauged1.Authentication.xml',
  'org.gauged.Gauged1.Battery.xml',
  'org.gauged.Gauged1.Charger.xml',
  'org.gauged.Gauged1.Forecast.xml',
  'org.gauged.Gauged1.Group.xml',
  'org.gauged.Gauged1.History.xml',
  'org.gauged.Gauged1.Learned.xml',
  'org.gauged.Gauged1.LifeLog.xml',
  'org.gauged.Gauged1.Link.xml',
  'org.gauged.Gauged1.Manager.xml',
  'org.gauged.Gauged1.Memory.xml',
  'org.gauged.Gauged1.Power.xml',
  'org.gauged.Gauged1.Protector.xml',
  'org.gauged.Gauged1.Registers.xml',
  'org.gauged.Gauged1.Supply.xml',
)

install_data(interface_xml, install_dir: get_option('datadir') / 'dbus-1/interfaces')
install_data(
  'org.gauged.Gauged1.conf',
  get_option('upower') ? 'org.gauged.UPower.conf' : [],
  install_dir: get_option('datadir') / 'dbus-1/system.d',
)
install_data('org.gauged.Gauged1.service', install_dir: get_option('datadir') / 'dbus-1/system-services')
install_data('60-gauged.rules', install_dir: get_option('datadir') / 'polkit-1/rules.d')
install_data('org.gauged.policy', install_dir: get_option('datadir') / 'polkit-1/actions')

if get_option('upower_activation')
  install_data('org.freedesktop.UPower.service', install_dir: get_option('datadir') / 'dbus-1/system-services')
endif
