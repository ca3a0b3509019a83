gio = dependency('gio-unix-2.0', version: '>= 2.68')

proxies = import('gnome').gdbus_codegen(
  'proxies',
  sources: interface_xml,
  interface_prefix: 'org.gauged.Gauged1.',
  namespace: 'Gauged',
  object_manager: true,
  autocleanup: 'all',
)

# A library of its own, because generated code is not held to our warnings.
proxies_library = static_library('proxies', proxies, c_args: '-w', dependencies: gio, include_directories: root_include)

client = declare_dependency(
  link_with: static_library(
    'client',
    'battery-view.c',
    'client.c',
    'panel-source.c',
    'panel-view.c',
    'time-text.c',
    proxies[1],
    link_with: proxies_library,
    dependencies: [common, gio],
  ),
  sources: proxies[1],
  dependencies: [common, gio],
)
