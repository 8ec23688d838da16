"""Stopping a thread at a chosen call, so that a test decides what happens meanwhile."""

import threading

PATIENCE = 30  # Seconds after which a wait counts as a deadlock.


class Gate:
    """The next ``stops`` calls of ``owner.name`` wait until they are let through."""

    def __init__(self, monkeypatch, owner, name, stops=1):
        self.calls = 0
        self._stops = threading.Semaphore(stops)
        self._arrivals = threading.Semaphore(0)
        self._permits = threading.Semaphore(0)
        function = getattr(owner, name)

        def gated(*arguments, **keywords):
            self.calls += 1
            if self._stops.acquire(blocking=False):
                self._arrivals.release()
                assert self._permits.acquire(timeout=PATIENCE)
            return function(*arguments, **keywords)

        monkeypatch.setattr(owner, name, gated)

    def await_arrival(self):
        assert self._arrivals.acquire(timeout=PATIENCE)

    def let_through(self, count=1):
        self._permits.release(count)
