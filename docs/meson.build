# Laid out as in the source, so that the links between pages hold.
doc_dir = get_option('datadir') / 'doc/gauged'

install_data('../README.md', install_dir: doc_dir)
install_subdir(
  '.',
  install_dir: doc_dir / 'docs',
  strip_directory: true,
  exclude_files: ['dbus-reference.py', 'meson.build'],
)

custom_target(
  input: interface_xml,
  output: 'dbus-reference.md',
  command: [find_program('dbus-reference.py'), '@INPUT@'],
  capture: true,
  install: true,
  install_dir: doc_dir / 'docs',
)

scdoc = find_program('scdoc', native: true, required: false)

if scdoc.found()
  pages = ['gauged.8', 'gauged.conf.5', 'gaugectl.1']
  pages += get_option('indicator') ? ['gauged-indicator.1'] : []
  pages += get_option('simulator') ? ['gauged-sim.1'] : []

  foreach page : pages
    custom_target(
      input: 'man' / page + '.scd',
      output: page,
      command: scdoc,
      feed: true,
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
    )
  endforeach
endif
