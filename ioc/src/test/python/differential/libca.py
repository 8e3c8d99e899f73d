"""A thin client on EPICS Base's libca. Requests return futures, which libca's threads complete."""

import ctypes
import itertools
import threading
from concurrent.futures import Future
from ctypes import CFUNCTYPE, Structure, byref, c_char_p, c_int, c_long, c_uint, c_ulong, c_void_p

from epics.ca import find_libca

import dbr

NORMAL = 1
CONNECTION_UP = 6
PREEMPTIVE_CALLBACKS = 1
ERRORS = {
    72: "TOLARGE",
    114: "BADTYPE",
    142: "INTERNAL",
    152: "GETFAIL",
    160: "PUTFAIL",
    176: "BADCOUNT",
    186: "BADSTR",
    192: "DISCONN",
    368: "NORDACCESS",
    376: "NOWTACCESS",
    400: "NOCONVERT",
}


class _ConnectionArgs(Structure):
    _fields_ = [("channel", c_void_p), ("operation", c_long)]


class _EventArgs(Structure):
    _fields_ = [
        ("key", c_void_p),
        ("channel", c_void_p),
        ("type", c_long),
        ("count", c_long),
        ("data", c_void_p),
        ("status", c_int),
    ]


class _ExceptionArgs(Structure):
    _fields_ = [
        ("key", c_void_p),
        ("channel", c_void_p),
        ("type", c_long),
        ("count", c_long),
        ("address", c_void_p),
        ("status", c_long),
        ("operation", c_long),
        ("context", c_char_p),
        ("file", c_char_p),
        ("line", c_uint),
    ]


def _error(status):
    return "" if status == NORMAL else "ECA_" + ERRORS.get(status, str(status))


class Channel:
    def __init__(self, lib):
        self._lib = lib
        self.id = c_void_p()
        self.connected = threading.Event()

    @property
    def native_type(self):
        return ctypes.c_short(self._lib.ca_field_type(self.id)).value

    @property
    def count(self):
        return self._lib.ca_element_count(self.id)

    @property
    def rights(self):
        read, write = self._lib.ca_read_access(self.id), self._lib.ca_write_access(self.id)
        return ("r" if read else "-") + ("w" if write else "-")


class Client:
    """One libca context, and so one circuit to each server. Nothing is sent before flush()."""

    def __init__(self):
        self._lib = ctypes.CDLL(find_libca())
        self._lib.ca_puser.restype = c_void_p
        self._keys = itertools.count(1)
        self._handlers = {}
        self._on_event = CFUNCTYPE(None, _EventArgs)(self._event)
        self._on_connection = CFUNCTYPE(None, _ConnectionArgs)(self._connection)
        self._on_exception = CFUNCTYPE(None, _ExceptionArgs)(self._exception)
        self.errors = []
        """The error messages that the server sent unasked, as it does for a failed plain put."""
        self._lib.ca_context_create(PREEMPTIVE_CALLBACKS)
        self._lib.ca_add_exception_event(self._on_exception, None)

    def close(self):
        self._lib.ca_context_destroy()

    def flush(self):
        self._lib.ca_flush_io()

    def open(self, name):
        channel = Channel(self._lib)
        key = self._register(channel.connected.set)
        self._lib.ca_create_channel(name.encode(), self._on_connection, key, 0, byref(channel.id))
        return channel

    def clear(self, channel):
        self._lib.ca_clear_channel(channel.id)

    def get(self, channel, code, count):
        return self._request(
            self._lib.ca_array_get_callback, c_long(code), c_ulong(count), channel.id
        )

    def put(self, channel, code, count, data):
        status = self._lib.ca_array_put(c_long(code), c_ulong(count), channel.id, data)
        if status != NORMAL:
            self.errors.append(_error(status))

    def put_callback(self, channel, code, count, data):
        return self._request(
            self._lib.ca_array_put_callback, c_long(code), c_ulong(count), channel.id, data
        )

    def subscribe(self, channel, code, count, mask, listener):
        """Gives listener each event as a Reading, and returns a function that cancels."""
        event = c_void_p()
        status = self._lib.ca_create_subscription(
            c_long(code),
            c_ulong(count),
            channel.id,
            c_long(mask),
            self._on_event,
            self._register(listener),
            byref(event),
        )
        if status != NORMAL:
            listener(dbr.Reading(error=_error(status)))
            return lambda: None
        return lambda: self._lib.ca_clear_subscription(event)

    def _request(self, function, *arguments):
        future = Future()
        status = function(*arguments, self._on_event, self._register(future.set_result))
        if status != NORMAL:
            future.set_result(dbr.Reading(error=_error(status)))
        return future

    def _register(self, handler):
        key = next(self._keys)
        self._handlers[key] = handler
        return c_void_p(key)

    def _event(self, event):
        if event.status == NORMAL and event.data:
            data = ctypes.string_at(event.data, dbr.size(event.type, event.count))
            reading = dbr.decode(event.type, event.count, data)
        else:
            reading = dbr.Reading(error=_error(event.status))
        self._handlers[event.key](reading)

    def _connection(self, change):
        if change.operation == CONNECTION_UP:
            self._handlers[self._lib.ca_puser(c_void_p(change.channel))]()

    def _exception(self, exception):
        self.errors.append(_error(exception.status))
