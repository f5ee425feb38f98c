"""Wide beams: a monopole, or crossed loops, which hear a whole sector of sea at once."""
