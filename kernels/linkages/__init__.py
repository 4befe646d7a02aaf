"""Planar linkages. A point is a complex number x + iy, and angles count anticlockwise."""
