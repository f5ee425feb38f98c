"""Currents from a radar's own files: bearings, radials, their quality, and vectors."""
