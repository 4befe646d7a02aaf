"""Where work runs: this process's threads, or a Dask cluster."""
