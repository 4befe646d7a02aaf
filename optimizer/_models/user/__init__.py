"""A user's plain function as a model: imported afresh, compiled if Numba can, and run as Python if not."""
