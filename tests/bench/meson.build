benchmark(
  'parallel',
  executable(
    'bench-parallel',
    'parallel.c',
    'parallel-hosts.c',
    'parallel-report.c',
    link_with: simulator_library,
    dependencies: daemon_core,
  ),
  timeout: 900,
)

# It needs mallinfo2().
if cc.has_function('mallinfo2')
  benchmark('store', executable('bench-store', 'store.c', 'store-rig.c', dependencies: daemon_core), timeout: 900)
endif

executable('bench-floor', 'floor.c', dependencies: daemon_core, link_args: '-Wl,--no-as-needed')
executable('stopwatch', 'stopwatch.c', dependencies: [chips, libsystemd])

# These borrow the integration tests' fixtures.
bench_python = find_program('/usr/bin/python3', 'python3', native: true, required: false)
foreach name : bench_python.found() ? ['heartbeat', 'upowerd'] : []
  benchmark(
    name,
    bench_python,
    args: ['-m', 'pytest', '-p', 'no:cacheprovider', '--quiet', '--tb=line', files(name + '.py')]
    + (name == 'heartbeat' ? ['--capture=no'] : []),
    env: {
      'GAUGED_BUILD_DIR': meson.project_build_root(),
      'PYTHONPATH': meson.project_source_root() / 'tests/integration',
    },
    timeout: 900,
  )
endforeach
