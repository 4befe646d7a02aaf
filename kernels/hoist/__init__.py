"""The hydraulic hoist of a truck crane, run through a logged duty."""
