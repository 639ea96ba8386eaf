"""Real processes under abuse. Each trial starts its own services, and raises if it fails."""
