"""A connection to the server under test, and the barrier that makes its answers repeatable."""

import itertools
import queue
import time
from concurrent import futures

import dbr
from libca import Client

SENTINEL = "sentinel"
SENTINEL_RECORD = f'record(longout, "{SENTINEL}")'
VALUE_EVENTS = 1


class NoAnswer(Exception):
    """The server did not answer in time."""


class Session:
    def __init__(self, timeout):
        self.timeout = timeout
        self.client = Client()
        self._numbers = itertools.count(1)
        self._events = queue.SimpleQueue()
        self._sentinel = self._open_sentinel()
        self.client.subscribe(self._sentinel, dbr.LONG, 1, VALUE_EVENTS, self._events.put)

    def connect(self, names, doubtful):
        """Opens channels. Those in doubtful get only until one opened after them has connected."""
        channels = {name: self.client.open(name) for name in dict.fromkeys([*doubtful, *names])}
        self.client.clear(self._open_sentinel())
        deadline = time.monotonic() + self.timeout
        for name in names:
            channels[name].connected.wait(max(0, deadline - time.monotonic()))
        return channels

    def wait(self, future):
        self.client.flush()
        try:
            return future.result(self.timeout)
        except futures.TimeoutError:
            raise NoAnswer() from None

    def barrier(self):
        """Returns when every event that the server posted before the call has arrived.

        A C IOC spreads a circuit's subscriptions over several queues. Its sending thread answers
        put-callbacks and then empties the queues in order, again and again. The sentinel was
        subscribed first, so its event opens a round that sees all earlier events, and a
        put-callback made after that event is answered only when the round is over.
        """
        number = next(self._numbers)
        value = dbr.encode(str(number))
        self.client.put(self._sentinel, *value)
        self.client.flush()
        try:
            while self._events.get(timeout=self.timeout).values != (number,):
                pass
        except queue.Empty:
            raise NoAnswer() from None
        self.wait(self.client.put_callback(self._sentinel, *value))

    def _open_sentinel(self):
        channel = self.client.open(SENTINEL)
        self.client.flush()
        if not channel.connected.wait(self.timeout):
            raise NoAnswer()
        return channel
