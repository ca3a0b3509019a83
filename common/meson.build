common = declare_dependency(
  link_with: static_library(
    'common',
    'alert-limits.c',
    'error.c',
    'faults.c',
    'ini.c',
    'quantity.c',
    'reading.c',
    'text-file.c',
    include_directories: root_include,
    dependencies: [glib, libm],
  ),
  include_directories: root_include,
  dependencies: [glib, libm],
)
