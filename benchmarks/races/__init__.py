"""One module per race. Each has `race(quick)`, which returns its rows; its docstring is its method."""
