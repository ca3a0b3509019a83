libgpiod = dependency('libgpiod', version: '>= 1.6')
libgpiod_major = libgpiod.version().version_compare('>= 2') ? 2 : 1

gpio = declare_dependency(
  link_with: static_library(
    'gpio',
    'gpio-line.c',
    'libgpiod@0@.c'.format(libgpiod_major),
    'line.c',
    'sim-line.c',
    c_args: '-DLIBGPIOD_MAJOR=@0@'.format(libgpiod_major),
    dependencies: [chips, common, libgpiod],
  ),
  dependencies: [chips, common, libgpiod],
)
