install_data('battery.c', 'battery.sh', 'gauged.conf', 'watch.py', install_dir: doc_dir / 'examples')

# For the warnings and clang-tidy. The tests compile it as its comment says.
executable('battery', 'battery.c', dependencies: libsystemd, build_by_default: false)
