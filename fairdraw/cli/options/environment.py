"""The earlier name of `Command`."""

from fairdraw.cli.command import Command as EnvironmentCommand

__all__ = ["EnvironmentCommand"]
