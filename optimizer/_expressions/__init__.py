"""Arithmetic that users write: parsed against a whitelist, never executed as Python."""
