"""Adversaries: one file an attack, and one line here."""

from fairdraw_common.strategy import Strategy

ADVERSARIES: dict[str, type[Strategy]] = {}
