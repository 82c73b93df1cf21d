"""From stored outcomes to measures, comparisons and rankings."""
