"""Output folders and their trials."""
