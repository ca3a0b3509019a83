subdir('unit')
subdir('fuzz')

if not get_option('simulator')
  message('No benchmarks and no integration tests: they need -Dsimulator=true')
  subdir_done()
endif

subdir('bench')

if not get_option('upower') or not get_option('indicator') or meson.is_cross_build()
  message('No integration tests: they need a native build with -Dupower=true and -Dindicator=true')
  subdir_done()
endif

# For clang-tidy. The tests compile these themselves, without the sanitizers.
shared_module('one-wire', 'integration/harness/one-wire.c', build_by_default: false)
shared_module('rough-board', 'integration/harness/rough-board.c', build_by_default: false)

# Debian's modules belong to its own interpreter, whatever else is first on the path.
python = find_program('/usr/bin/python3', 'python3', native: true, required: false)
harness_imports = 'import pytest, gi; gi.require_version("UMockdev", "1.0")'

if python.found() and run_command(python, '-c', harness_imports, check: false).returncode() == 0
  test(
    'integration',
    python,
    args: ['-m', 'pytest', '-p', 'no:cacheprovider'],
    depends: [gauged, gaugectl, gauged_indicator, gauged_sim],
    env: {'GAUGED_BUILD_DIR': meson.project_build_root()},
    workdir: meson.project_source_root(),
    suite: 'integration',
    timeout: 900,
  )
else
  message('No integration tests: they need pytest, PyGObject and umockdev')
endif
