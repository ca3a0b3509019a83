migrations_c = custom_target(
  input: ['0001-initial.sql'],
  output: 'migrations.c',
  command: [find_program('embed.sh'), '@INPUT@'],
  capture: true,
)
