"""A study file, checked and compiled into a problem."""
