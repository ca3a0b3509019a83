subdir('shared')
subdir('gaugectl')
