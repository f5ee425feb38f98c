"""LLUV, the text files in which networks exchange radials, ellipticals and totals."""
