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
