"""Numba code: arrays in, arrays out. Private to mechopt; use `optimizer.evaluate`."""
