"""What the races run against: other tools at their best settings, and plain NumPy versions of our kernels."""
