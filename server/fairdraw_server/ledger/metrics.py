"""The ledger's Prometheus metrics. No label names a run or a player."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram


class Metrics:
    """What one ledger process counts."""

    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        self.open_runs = Gauge("fairdraw_open_runs", "Runs not yet closed.", registry=registry)
        self.connections = Gauge(
            "fairdraw_connections", "Connections of players that proved a key.", registry=registry
        )
        self.entries = Counter("fairdraw_entries", "Entries put in blocks.", registry=registry)
        self.missed = Counter(
            "fairdraw_missed_entries", "Entries that were due and never came.", registry=registry
        )
        self.refusals = Counter("fairdraw_refusals", "Connections turned away.", registry=registry)
        self.round_seconds = Histogram(
            "fairdraw_round_seconds", "From a round's start to its stored block.", registry=registry
        )
