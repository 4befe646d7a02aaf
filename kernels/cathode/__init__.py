"""Diffusion into a slab, cylinder or sphere, and the stress from uneven swelling."""
