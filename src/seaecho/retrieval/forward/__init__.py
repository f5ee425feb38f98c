"""Forward models, which turn a sea into the bands of one measurement."""
