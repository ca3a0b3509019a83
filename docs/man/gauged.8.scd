gauged(8)
