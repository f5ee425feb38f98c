"""A twin experiment: a network is simulated over an ocean, processed, and compared with it."""
