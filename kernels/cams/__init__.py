"""Disc cams with roller followers, and the run-out test that measures their losses."""
