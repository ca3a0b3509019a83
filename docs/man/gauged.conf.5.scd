gauged.conf(5)
