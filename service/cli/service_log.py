"""What the commands that run for months share: their log, and how they are stopped."""

import json
import logging
import signal
import sys
from datetime import UTC, datetime


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line)


def start_log(format: str | None) -> None:
    """Text for a terminal, and else one JSON object a line."""
    handler = logging.StreamHandler()
    plain = format == "text" or (format is None and sys.stderr.isatty())
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s") if plain else _Json())
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(True)
    logging.getLogger("fishweir").setLevel(logging.INFO)


def exit_on_signals() -> None:
    """Windows sends SIGBREAK for Ctrl+Break, and when its console is closed."""
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit(0))
