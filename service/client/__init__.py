"""A running service's data as pandas or polars frames.

The names listed in `__all__` are public. No other part of `fishweir.service` is.
"""

from fishweir.service.client.client import Client

__all__ = ["Client"]
