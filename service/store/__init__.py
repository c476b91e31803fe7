"""A study's folder: the raw archive, its journal, and the DuckDB store."""
