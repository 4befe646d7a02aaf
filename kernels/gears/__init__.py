"""Planetary gear trains. Every scheme is a list of meshes, each between a central gear and a planet gear."""
