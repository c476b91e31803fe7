"""The study as files, for the API and the command line alike."""
