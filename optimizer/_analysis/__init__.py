"""Comparisons, sensitivities and tolerances."""
