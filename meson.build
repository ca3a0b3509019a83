project(
  'gauged',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu17', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
prefix = get_option('prefix')

if get_option('upower_activation') and not get_option('upower')
  error('-Dupower_activation=true would start gauged for a service that it lacks; drop it, or -Dupower=false')
endif

add_project_arguments(
  '-D_GNU_SOURCE',
  '-D_FILE_OFFSET_BITS=64',
  # The libraries may be built without it, so no time_t, timespec or stat may be passed to any but libc.
  '-D_TIME_BITS=64',
  '-DGAUGED_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wduplicated-cond',
    '-Wformat=2',
    '-Wimplicit-fallthrough',
    '-Wlogical-op',
    '-Wmissing-prototypes',
    '-Wpointer-arith',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-Wwrite-strings',
    '-Wno-missing-field-initializers',
    '-Wno-unused-parameter',
  ),
  language: 'c',
)

# clang would give this warning for every NAN, which is a float.
if cc.get_id() == 'gcc'
  add_project_arguments('-Wdouble-promotion', language: 'c')
endif

# Headers are included by their path from here: "common/quantity.h".
root_include = include_directories('.')

glib = dependency('glib-2.0', version: '>= 2.68')
libm = cc.find_library('m', required: false)
libsystemd = dependency('libsystemd', version: '>= 247')
threads = dependency('threads')

subdir('common')
subdir('chips')
subdir('dbus')
subdir('schema')
subdir('daemon')
subdir('clients')
if get_option('simulator')
  subdir('simulator')
endif
subdir('systemd')
subdir('completion')
if get_option('docs')
  subdir('docs')
  subdir('examples')
endif
if get_option('tests')
  subdir('tests')
endif
