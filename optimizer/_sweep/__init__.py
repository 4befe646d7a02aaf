"""Every point of a grid or sample, in Parquet parts."""
