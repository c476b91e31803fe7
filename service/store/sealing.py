"""A secret that only its own user can read. Windows has no file modes, so there it is encrypted (DPAPI)."""

import sys

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes
    from typing import Any

    _NO_DIALOG = 1

    class _Blob(ctypes.Structure):
        _fields_ = (("size", wintypes.DWORD), ("data", ctypes.c_void_p))

    def _through(function: Any, content: bytes) -> bytes:
        buffer = ctypes.create_string_buffer(content, len(content))
        given, made = _Blob(len(content), ctypes.addressof(buffer)), _Blob()
        if not function(ctypes.byref(given), None, None, None, None, _NO_DIALOG, ctypes.byref(made)):
            raise ctypes.WinError()
        try:
            return ctypes.string_at(made.data, made.size)
        finally:
            ctypes.windll.kernel32.LocalFree(ctypes.c_void_p(made.data))

    def sealed(secret: bytes) -> bytes:
        return _through(ctypes.windll.crypt32.CryptProtectData, secret)

    def unsealed(content: bytes) -> bytes:
        """Raises OSError for another user's."""
        return _through(ctypes.windll.crypt32.CryptUnprotectData, content)

else:

    def sealed(secret: bytes) -> bytes:
        return secret

    def unsealed(content: bytes) -> bytes:
        return content
