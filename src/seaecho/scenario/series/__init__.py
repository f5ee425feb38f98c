"""Running a verb at every time of a series of measurements."""
