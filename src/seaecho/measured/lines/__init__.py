"""The finder of Bragg lines: where they are, their shapes and their limits."""
