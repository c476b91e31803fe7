import asyncio
import socket

import pytest

from fishweir.service.cli.event_loop import accept_patiently


def test_accepting_goes_on_after_a_dropped_client_until_the_port_is_closed():
    answers = [ConnectionResetError(), OSError(22, "The name is no longer available"), "client", OSError()]

    async def accept(_):
        if isinstance(answer := answers.pop(0), OSError):
            raise answer
        return answer

    with socket.socket() as listener:
        assert asyncio.run(accept_patiently(accept, listener)) == "client"
    with pytest.raises(OSError, match=r"^$"):
        asyncio.run(accept_patiently(accept, listener))
