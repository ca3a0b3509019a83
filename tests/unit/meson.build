test_support = static_library('test-support', 'memory-bus.c', dependencies: chips)

foreach name : ['alerts', 'chip', 'conversions', 'coordinator', 'estimate', 'history', 'journal',
                'portability', 'quantity', 'warning']
  test(
    name,
    executable('test-' + name, 'test-' + name + '.c', link_with: test_support, dependencies: daemon_core),
    protocol: 'tap',
    suite: 'unit',
    timeout: 240,
  )
endforeach

foreach name, sources : {'projection': files('../../clients/gaugectl/projection.c'), 'time-text': []}
  test(name, executable('test-' + name, 'test-' + name + '.c', sources, dependencies: client), protocol: 'tap', suite: 'unit')
endforeach
