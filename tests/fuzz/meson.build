fuzz_programs = {
  'gauged': {
    'sources': files(
      '../../clients/gaugectl/commands/auth-file.c',
      '../../clients/gaugectl/learned-file.c',
      '../../clients/shared/time-text.c',
      'decoders.c',
      'files.c',
      'targets.c',
      'values.c',
    ),
    'dependency': daemon_core,
    'wrapped': [],
  },
}

if get_option('simulator')
  fuzz_programs += {
    'sim': {
      'sources': files('simulator.c'),
      'dependency': declare_dependency(link_with: simulator_library, dependencies: common),
      'wrapped': ['board_advance', 'board_follow_real_time', 'g_file_get_contents', 'g_file_set_contents',
                  'options_build_pack', 'pack_cycle'],
    },
  }
endif

foreach name, program : fuzz_programs
  wrap_args = []
  foreach function : program['wrapped'] + ['text_file_read_lines']
    wrap_args += '-Wl,--wrap=' + function
  endforeach

  targets = declare_dependency(
    link_whole: static_library('targets-' + name, 'fuzz.c', program['sources'], dependencies: program['dependency']),
    link_args: wrap_args,
    dependencies: program['dependency'],
  )

  # For tools/fuzz. Only clang can link it.
  executable('fuzz-' + name, 'libfuzzer.c', dependencies: targets, link_args: '-fsanitize=fuzzer', build_by_default: false)

  # The linker cannot wrap a call that link-time optimisation has resolved.
  if not get_option('b_lto')
    test(
      'seeds-' + name,
      executable('replay-' + name, 'replay.c', dependencies: targets),
      env: {'G_TEST_SRCDIR': meson.current_source_dir()},
      protocol: 'tap',
      suite: 'unit',
      timeout: 240,
    )
  endif
endforeach
