sqlite = dependency('sqlite3', version: '>= 3.37')

# Fixed, like the paths of the unit and the manual, so that a build under /usr/local finds them too.
config_file = '/etc/gauged/gauged.conf'
state_directory = '/var/lib/gauged'

subdir('gpio')

daemon_dependencies = [chips, gpio, libsystemd, sqlite, threads]

# All but main(), so that unit tests can link it.
daemon_core = declare_dependency(
  link_with: static_library(
    'daemon',
    'alert-line.c',
    'api/alerts.c',
    'api/battery-object.c',
    'api/battery.c',
    'api/charger.c',
    'api/group.c',
    'api/history.c',
    'api/learned.c',
    'api/lifelog.c',
    'api/properties.c',
    'api/protector.c',
    'api/request.c',
    'api/supply.c',
    'battery-limits.c',
    'battery.c',
    'charge/control.c',
    'charge/file-writer.c',
    'charge/group.c',
    'config/battery.c',
    'config/charger.c',
    'config/config.c',
    'config/desktop.c',
    'config/group.c',
    'config/names.c',
    'config/parser.c',
    'event.c',
    'log.c',
    'mailbox.c',
    'manager.c',
    'policy/alerts.c',
    'policy/coordinator.c',
    'policy/estimate.c',
    'policy/warning.c',
    'restore.c',
    'store/database.c',
    'store/learned.c',
    'store/lifelog.c',
    'store/samples.c',
    'store/settings.c',
    'store/store.c',
    'supply/charger.c',
    'supply/checkpoint.c',
    'supply/file-watch.c',
    'supply/logind.c',
    'supply/supply.c',
    'timer.c',
    'upower/device.c',
    'upower/history.c',
    'upower/translate.c',
    'upower/upower.c',
    'worker/control.c',
    'worker/gauge.c',
    'worker/keeper-identify.c',
    'worker/keeper-observe.c',
    'worker/keeper.c',
    'worker/learned-jobs.c',
    'worker/lifelog.c',
    'worker/poll.c',
    'worker/worker.c',
    migrations_c,
    dependencies: daemon_dependencies,
  ),
  dependencies: daemon_dependencies,
)

gauged = executable(
  'gauged',
  'main.c',
  c_args: [
    '-DGAUGED_CONFIG_FILE="@0@"'.format(config_file),
    '-DGAUGED_STATE_DIRECTORY="@0@"'.format(state_directory),
  ],
  dependencies: daemon_core,
  install: true,
  install_dir: get_option('sbindir'),
)
