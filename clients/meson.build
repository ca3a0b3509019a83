subdir('shared')
subdir('gaugectl')
subdir('indicator')
