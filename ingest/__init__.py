"""Bytes to typed records. Knows no database.

The names listed in `__all__` are public. Modules inside the package are not.
"""

from fishweir.ingest.inspection import inspect_file

__all__ = ["inspect_file"]
