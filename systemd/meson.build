configure_file(
  input: 'gauged.service.in',
  output: 'gauged.service',
  configuration: {'sbindir': prefix / get_option('sbindir')},
  install_dir: prefix / 'lib/systemd/system',
)

configure_file(
  input: 'gauged-metrics.service.in',
  output: 'gauged-metrics.service',
  configuration: {'bindir': prefix / get_option('bindir')},
  install_dir: prefix / 'lib/systemd/system',
)
install_data('gauged-metrics.timer', install_dir: prefix / 'lib/systemd/system')
install_data('gauged-metrics.rules.yml', install_dir: get_option('datadir') / 'doc/gauged/examples')
