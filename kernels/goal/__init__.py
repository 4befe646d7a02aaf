"""A study's expressions, and what they say of a batch of designs."""
