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

# It borrows the integration tests' fixtures.
bench_python = find_program('/usr/bin/python3', 'python3', native: true, required: false)
if bench_python.found()
  benchmark(
    'heartbeat',
    bench_python,
    args: ['-m', 'pytest', '-p', 'no:cacheprovider', '--capture=no', '--quiet', files('heartbeat.py')],
    depends: [gauged, gaugectl, gauged_sim],
    env: {
      'GAUGED_BUILD_DIR': meson.project_build_root(),
      'PYTHONPATH': meson.project_source_root() / 'tests/integration',
    },
    timeout: 300,
  )
endif
