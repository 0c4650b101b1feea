"""Sends the package's notes and warnings to stderr."""

import logging

import click


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage(), err=True)


TO_STDERR = _ToStderr()
