"""Keeps the server's log free of tracebacks that only mean that a visitor has left."""

import logging

from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

_LOGGERS = ("asyncio", "tornado.application", "panel.io.document", "bokeh.server.views.ws")


def ignore_closed_connections() -> None:
    """Drops the reports of messages that were still on their way when a browser's tab closed.

    Panel starts such writes and never awaits them, so there is no place to catch their errors.
    Every other report is logged as before.
    """
    for name in _LOGGERS:
        logging.getLogger(name).addFilter(_is_worth_logging)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, WebSocketClosedError | StreamClosedError):
        return False
    return "as connection was closed" not in str(record.msg)
