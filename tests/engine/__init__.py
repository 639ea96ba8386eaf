"""Tests that need a Docker engine. `make test-compose` runs them."""
