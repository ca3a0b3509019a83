sqlite = dependency('sqlite3', version: '>= 3.37')

# Fixed, like the paths of the unit and the manual, so that a build under /usr/local finds them too.
config_file = '/etc/gauged/gauged.conf'
state_directory = '/var/lib/gauged'

configure_file(output: 'build-options.h', configuration: {'ENABLE_UPOWER': get_option('upower').to_int()})

# Beside the service, absent.c compiles to nothing. It is listed so that clang-tidy has a command line for it.
upower_sources = files('upower/absent.c')
if get_option('upower')
  upower_sources += files('upower/device.c', 'upower/history.c', 'upower/translate.c', 'upower/upower.c')
endif

subdir('gpio')

daemon_dependencies = [chips, gpio, libsystemd, sqlite, threads]

# All but main(), so that unit tests can link it.
daemon_core = declare_dependency(
  link_with: static_library(
    'daemon',
    'alert-line.c',
    'api/alerts.c',
    'api/authentication.c',
    'api/battery-object.c',
    'api/battery.c',
    'api/charger.c',
    'api/forecast.c',
    'api/group.c',
    'api/history.c',
    'api/learned.c',
    'api/lifelog.c',
    'api/link.c',
    'api/memory.c',
    'api/power.c',
    'api/properties.c',
    'api/protector.c',
    'api/registers.c',
    'api/request.c',
    'api/supply.c',
    'api/words.c',
    'battery-limits.c',
    'battery.c',
    'charge/control.c',
    'charge/file-writer.c',
    'charge/group.c',
    'config/battery.c',
    'config/charger.c',
    'config/config.c',
    'config/desktop.c',
    'config/dock.c',
    'config/group.c',
    'config/names.c',
    'config/parser.c',
    'dock.c',
    'event.c',
    'log.c',
    'mailbox.c',
    'manager.c',
    'policy/alerts.c',
    'policy/coordinator.c',
    'policy/estimate.c',
    'policy/pairs.c',
    'policy/sample.c',
    'policy/session.c',
    'policy/warning.c',
    'quiet.c',
    'recorder.c',
    'restore.c',
    'store/backlog.c',
    'store/database.c',
    'store/epochs.c',
    'store/learned.c',
    'store/lifelog.c',
    'store/prune.c',
    'store/queries.c',
    'store/salvage.c',
    'store/samples.c',
    'store/settings.c',
    'store/state-file.c',
    'store/store.c',
    'store/writer.c',
    'supply/charger.c',
    'supply/checkpoint.c',
    'supply/file-watch.c',
    'supply/logind.c',
    'supply/supply.c',
    'timer.c',
    'worker/auth-jobs.c',
    'worker/control.c',
    'worker/docking.c',
    'worker/final-act.c',
    'worker/gauge.c',
    'worker/keeper-identify.c',
    'worker/keeper-observe.c',
    'worker/keeper.c',
    'worker/learned-jobs.c',
    'worker/lifelog.c',
    'worker/link-data.c',
    'worker/link-jobs.c',
    'worker/memory-jobs.c',
    'worker/plain-jobs.c',
    'worker/poll.c',
    'worker/power-jobs.c',
    'worker/tuner.c',
    'worker/verifier.c',
    'worker/worker.c',
    migrations_c,
    upower_sources,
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
