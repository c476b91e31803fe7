"""The server's event loop.

Windows' loop closes the listening socket for good if one client drops while it is being accepted (CPython
issue 93821). The other loop there fails at 512 sockets, so the first is kept, and made to accept again.
"""

import asyncio
import socket
import sys
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

Accepted = TypeVar("Accepted")


async def accept_patiently(
    accept: Callable[[socket.socket], Awaitable[Accepted]], listener: socket.socket
) -> Accepted:
    while True:
        try:
            return await accept(listener)
        except OSError:
            if listener.fileno() == -1:
                raise
            await asyncio.sleep(0.01)


def new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":

        class Proactor(asyncio.IocpProactor):
            def accept(self, listener: socket.socket) -> "asyncio.Future[Any]":
                return loop.create_task(accept_patiently(super().accept, listener))

        loop = asyncio.ProactorEventLoop(Proactor())
        return loop
    return asyncio.SelectorEventLoop()
