"""Factor analysis in short panels."""
