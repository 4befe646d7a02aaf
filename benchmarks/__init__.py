"""Races against peers. `python -m benchmarks` runs each module in `races/` and rewrites docs/performance.md."""
