"""The service: store, histories, refits, API, dashboard and command line. It has no public Python names."""
