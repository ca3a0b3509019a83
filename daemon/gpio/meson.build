libgpiod = dependency('libgpiod', version: '>= 1.6')
libgpiod_major = libgpiod.version().version_compare('>= 2') ? 2 : 1

# The other version's file compiles to nothing. It is listed so that clang-tidy has a command line for it.
gpio = declare_dependency(
  link_with: static_library(
    'gpio',
    'gpio-line.c',
    'libgpiod1.c',
    'libgpiod2.c',
    'line.c',
    'sim-line.c',
    c_args: '-DLIBGPIOD_MAJOR=@0@'.format(libgpiod_major),
    dependencies: [chips, common, libgpiod],
  ),
  dependencies: [chips, common, libgpiod],
)
