"""Logs go to standard error: readable on a terminal, JSON anywhere else."""

import logging
import os
import sys
from functools import cache


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(_formatter().format(record), file=sys.stderr, flush=True)


def configure_logging(default_level: str = "warning", *other_loggers: str) -> None:
    """`NEMLEDGER_LOG` sets the level."""
    name = os.environ.get("NEMLEDGER_LOG", default_level).upper()
    for logger in map(logging.getLogger, ("nemledger", *other_loggers)):
        logger.handlers, logger.propagate = [_Handler()], False
        logger.setLevel(logging.getLevelNamesMapping().get(name, logging.WARNING))


@cache
def _formatter() -> logging.Formatter:
    import structlog

    renderer = structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback, repr_native_str=True)
    rendering = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    return structlog.stdlib.ProcessorFormatter(
        foreign_pre_chain=[
            structlog.stdlib.ExtraAdder(),
            structlog.stdlib.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
        ],
        processors=[
            structlog.stdlib.ProcessorFormatter.remove_processors_meta,
            *([renderer] if sys.stderr.isatty() else rendering),
        ],
    )
