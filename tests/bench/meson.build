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
