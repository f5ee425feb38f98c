"""What a radar recorded: a spectrum, the scatter of its bins, and its Bragg lines."""
