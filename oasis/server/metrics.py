"""What `GET /metrics` shows. No label holds a client's text, so their number is bounded."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_DELAYS = (0.025, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 5)  # seconds


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.results = Counter("oasis_results", "Results.", ["protocol", "grammar", "status"], registry=registry)
        self.delay = Histogram(
            "oasis_result_delay_seconds",
            "From an utterance's last audio to its result.",
            ["protocol"],
            buckets=_DELAYS,
            registry=registry,
        )
        self.open_streams = Gauge("oasis_open_streams", "Clients that hold a place.", ["protocol"], registry=registry)
        self.faults = Counter("oasis_client_faults", "Requests refused or cut off.", ["protocol"], registry=registry)
