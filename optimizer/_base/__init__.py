"""What every layer uses: errors, notices and the cache of compiled code."""
