gauged_indicator = executable(
  'gauged-indicator',
  'faults.c',
  'item.c',
  'low-charge.c',
  'main.c',
  'notifier.c',
  dependencies: client,
  install: true,
)

install_data('gauged-indicator.desktop', install_dir: get_option('sysconfdir') / 'xdg/autostart')
