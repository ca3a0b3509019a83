completion_dir = prefix / get_option('libexecdir') / 'gauged'
install_data('candidates', install_dir: completion_dir, install_mode: 'rwxr-xr-x')

foreach shell, place : {'bash': ['gaugectl', 'bash-completion/completions'], 'zsh': ['_gaugectl', 'zsh/site-functions']}
  configure_file(
    input: 'gaugectl.@0@.in'.format(shell),
    output: place[0],
    configuration: {'candidates': completion_dir / 'candidates'},
    install_dir: get_option('datadir') / place[1],
  )
endforeach
