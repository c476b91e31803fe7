"""Opening a serial port or a socket:// address."""

import socket
from contextlib import suppress

import serial

from fishweir.schemas.records.lines import Link

RECEIVE_BUFFER = 2**20
# A cable or router that has gone shows within a minute.
_KEEPALIVE = {"TCP_KEEPIDLE": 30, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 3}


def open_port(link: Link) -> serial.SerialBase:
    """A port whose reads never wait. A waiting read drops what it has gathered if the link breaks."""
    port = serial.serial_for_url(
        link.port, link.baud, timeout=0, write_timeout=5, exclusive=True, do_not_open=True
    )
    # On opening, pyserial throws away what has arrived already.
    for name in ("reset_input_buffer", "_reset_input_buffer"):
        setattr(port, name, lambda: None)
    port.open()
    # On Windows it asks for 4 KB, which a reader fills in a third of a second while the spool is synced.
    if hasattr(port, "set_buffer_size"):
        port.set_buffer_size(rx_size=RECEIVE_BUFFER, tx_size=4096)
    if "://" in str(link.port):
        with suppress(OSError), socket.fromfd(port.fileno(), socket.AF_INET, socket.SOCK_STREAM) as same:
            same.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _KEEPALIVE.items():
                if hasattr(socket, name):
                    same.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
    return port
