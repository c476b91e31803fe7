from unittest.mock import Mock

import serial

from fishweir.ingest.field.ports import open_port
from fishweir.schemas.records.lines import Link


def test_a_windows_port_can_hold_a_minute_of_lines(monkeypatch):
    port = Mock()
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: port)
    open_port(link := Link(port="COM3"))
    assert [name for name, *_ in port.method_calls] == ["open", "set_buffer_size"]
    assert port.set_buffer_size.call_args.kwargs["rx_size"] >= 60 * link.baud / 10
