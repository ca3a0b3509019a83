configure_file(
  input: 'gauged.service.in',
  output: 'gauged.service',
  configuration: {'sbindir': prefix / get_option('sbindir')},
  install_dir: prefix / 'lib/systemd/system',
)
