"""Explains a verified run: its samples, and the steps that drew each."""
