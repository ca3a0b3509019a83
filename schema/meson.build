migrations_c = custom_target(
  input: ['0001-samples.sql'],
  output: 'migrations.c',
  command: [find_program('embed.sh'), '@INPUT@'],
  capture: true,
)
