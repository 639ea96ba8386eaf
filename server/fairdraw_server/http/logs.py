"""One JSON object a line, on standard error. Tokens, keys and payloads are never logged."""

import asyncio
import json
import logging
from datetime import UTC, datetime

_log = logging.getLogger("fairdraw.server")


def event(name: str, level: int = logging.INFO, **fields: object) -> None:
    """Log one line, with these fields beside its name."""
    _log.log(level, name, extra={"fields": fields})


def log_as_json() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter())
    handler.addFilter(_is_news)
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    _log.setLevel(logging.INFO)


def _is_news(record: logging.LogRecord) -> bool:
    """False for a request that a shutdown cut off. Uvicorn logs how many there were."""
    return not (record.exc_info and record.exc_info[0] is asyncio.CancelledError)


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)
