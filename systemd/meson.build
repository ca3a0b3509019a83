# systemd looks in lib/, whatever libdir is.
lib = prefix / 'lib'
examples = get_option('datadir') / 'doc/gauged/examples'

foreach unit : ['gauged.service', 'gauged-action.service', 'gauged-metrics.service']
  configure_file(
    input: unit + '.in',
    output: unit,
    configuration: {
      'bindir': prefix / get_option('bindir'),
      'sbindir': prefix / get_option('sbindir'),
      'libexecdir': prefix / get_option('libexecdir'),
    },
    install_dir: lib / 'systemd/system',
  )
endforeach

install_data('gauged-action.path', 'gauged-metrics.timer', install_dir: lib / 'systemd/system')
install_data('critical-action', install_dir: get_option('libexecdir') / 'gauged')
install_data('sleep-hook', rename: 'gauged', install_dir: lib / 'systemd/system-sleep')
install_data('gauged.catalog', install_dir: lib / 'systemd/catalog')
install_data('gauged.sysusers', rename: 'gauged.conf', install_dir: lib / 'sysusers.d')
install_data('gauged.modules', rename: 'gauged.conf', install_dir: lib / 'modules-load.d')
install_data('60-gauged.rules', install_dir: lib / 'udev/rules.d')
install_data('gauged-metrics.rules.yml', 'sysfs.conf', install_dir: examples)
