libi2c = cc.find_library('i2c', has_headers: 'i2c/smbus.h')

chips = declare_dependency(
  link_with: static_library(
    'chips',
    'access.c',
    'bus/bus.c',
    'bus/dump.c',
    'bus/i2c.c',
    'bus/sim-socket.c',
    'bus/sim.c',
    'chip.c',
    'decode.c',
    'fetch.c',
    'formats.c',
    'identify.c',
    'max1720x.c',
    'max1726x.c',
    'max1730x.c',
    'max1733x.c',
    dependencies: [common, libi2c],
  ),
  dependencies: [common, libi2c],
)
