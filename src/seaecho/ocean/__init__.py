"""Dispersion, wave spectra, currents, and the ocean that holds them at each place."""
