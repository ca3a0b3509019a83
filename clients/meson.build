subdir('shared')
subdir('gaugectl')
if get_option('indicator')
  subdir('indicator')
endif
