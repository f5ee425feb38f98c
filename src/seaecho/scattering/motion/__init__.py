"""Antennas that move, and what that does to the echo."""
