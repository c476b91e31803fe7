"""Other processes, on this machine or in a Dask cluster."""
