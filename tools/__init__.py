"""Scripts for those who maintain mechopt."""
