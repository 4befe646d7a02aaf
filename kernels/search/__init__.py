"""Compiled searches. They reach a model through its address, so they compile once for all models."""
