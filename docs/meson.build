scdoc = find_program('scdoc', native: true, required: false)

if scdoc.found()
  foreach page : ['gauged.8', 'gauged.conf.5', 'gaugectl.1', 'gauged-indicator.1', 'gauged-sim.1']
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
