"""Live readers and downloads to a service. It needs neither polars nor the store, so it suits any laptop."""
