"""Structured logs, handed to the standard `nemledger` logger. Only the command line configures it."""

import logging
from functools import cache
from typing import Any

_logger = logging.getLogger("nemledger")
_logger.addHandler(logging.NullHandler())


def log(event: str, level: int = logging.INFO, **fields: object) -> None:
    if _logger.isEnabledFor(level):
        _structured().log(level, event, **fields)


@cache
def _structured() -> Any:
    # Imported late: it would be a quarter of a short command's time.
    import structlog

    processors = [structlog.contextvars.merge_contextvars, structlog.stdlib.render_to_log_kwargs]
    return structlog.wrap_logger(_logger, processors, structlog.stdlib.BoundLogger)
