"""Keeps on disk the machine code that nutpie would compile anew in every process."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any
from unittest.mock import patch

import numba
from pytensor.link.numba.cache import compile_numba_function_src

_COMPILERS = ("pymc", "pytensor", "nutpie", "numba", "numpy")


def key_of(*parts: object) -> str:
    """A name for code that depends on nothing but these modules and values, and the compilers."""
    texts = [inspect.getsource(part) if inspect.ismodule(part) else part for part in parts]
    return hashlib.sha256(repr([texts, *map(version, _COMPILERS)]).encode()).hexdigest()


@contextmanager
def kept_as(key: str) -> Iterator[None]:
    """Whatever nutpie compiles meanwhile goes to PyTensor's cache, or comes from it.

    nutpie hands `numba.cfunc` closures, which numba cannot recognise in a later process. A plain function
    that calls the closure can be cached under a key of our own.
    """
    cfunc = numba.cfunc

    def cached_cfunc(signature: Any, **options: Any) -> Callable[[Any], Any]:
        def compiled(function: Any) -> Any:
            if not function.__module__.startswith("nutpie."):
                return cfunc(signature, **options)(function)
            name, arguments = function.__name__, ", ".join(inspect.signature(function).parameters)
            plain = compile_numba_function_src(
                f"def {name}({arguments}): return closure({arguments})",
                name,
                globals() | {"closure": numba.njit(function)},
                cache_key=key,
            )
            return cfunc(signature, **options | {"cache": True})(plain)

        return compiled

    with patch.object(numba, "cfunc", cached_cfunc):
        yield
