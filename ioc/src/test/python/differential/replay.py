"""Runs a script's steps in a session and writes down what a client sees."""

import time
from collections import defaultdict

import dbr
from session import NoAnswer
from stamps import StampHistory, form_of

NO_ANSWER = "NO ANSWER"
MASK_BITS = {"v": 1, "l": 2, "a": 4, "p": 8}


class NotConnected(Exception):
    pass


class Watch:
    """A subscription, with the events that are not yet in the transcript."""

    def __init__(self, label, last_only):
        self.label = label
        self.last_only = last_only
        self.events = []
        self.stamps = StampHistory()
        self.cancel = None


class Replay:
    """Each do_ method is a command of the script language."""

    def __init__(self, session, script):
        self._session = session
        self._client = session.client
        self._script = script
        self._lines = []
        self._channels = {}
        self._watches = []
        self._started = []
        self._stamps = defaultdict(StampHistory)

    def transcript(self):
        try:
            self._connect()
            for step in self._script.steps:
                self._run(step)
        except NoAnswer:
            self._note(NO_ANSWER + "; the script ends here")
        for channel in self._channels.values():
            self._client.clear(channel)
        return self._lines

    def do_put(self, name, *values):
        self._put_each(values, lambda value: self._client.put(self._channel(name), *value))

    def do_call(self, name, *values):
        channel = self._channel(name)
        self._put_each(
            values, lambda value: self._complete(self._client.put_callback(channel, *value))
        )

    def do_start(self, name, value):
        self._started.append(self._client.put_callback(self._channel(name), *self._encode(value)))

    def do_finish(self):
        while self._started:
            self._complete(self._started.pop(0))

    def do_pending(self):
        self._started = [future for future in self._started if not future.done()]
        self._note(f"{len(self._started)} pending")

    def do_get(self, *names, **options):
        requests = []
        for name in names:
            channel = self._channel(name)
            types = options.get("as", "time").replace(
                "all", ",".join(dbr.NAMES[code] for code in dbr.READABLE)
            )
            for kind in types.split(","):
                label = f"{name} {kind}" if "," in types else name
                code = dbr.type_code(kind, channel.native_type)
                future = self._client.get(channel, code, int(options.get("count", 0)))
                requests.append((label, name, future))
        for label, name, future in requests:
            self._note(f"{label}: {_describe(self._session.wait(future), self._stamps[name])}")

    def do_info(self, *names):
        for name in names:
            connected = self._channels[name].connected.is_set()
            self._note(f"{name}: {_shape(self._channels[name]) if connected else 'not connected'}")

    do_absent = do_info

    def do_fields(self, record, *fields):
        for field in fields:
            try:
                plain = self._channel(f"{record}.{field}")
                filled = self._channel(f"{record}:set.{field}")
            except NotConnected:
                self._note(f"{record}.{field}: not connected")
                continue
            parts = [f"{record}.{field}:", _shape(plain), self._read(plain, "string").value_text]
            if plain.native_type != dbr.STRING:
                parts.append(self._read(plain, "native").value_text)
                kind = "ctrl" if plain.native_type == dbr.ENUM else "ctrl_double"
                parts.append(self._read(filled, kind).metadata)
            self._note(" ".join(parts))

    def do_watch(self, *names, **options):
        mask = sum(MASK_BITS[letter] for letter in options.get("mask", "va"))
        for name in names:
            channel = self._channel(name)
            # A C IOC does not queue strings and arrays, so a burst of them merges by chance.
            merges = channel.native_type == dbr.STRING or channel.count > 1
            label = " ".join([name, *(options[key] for key in ("mask", "as") if key in options)])
            watch = Watch(label, merges or options.get("keep") == "last")
            code = dbr.type_code(options.get("as", "time"), channel.native_type)
            count = int(options.get("count", 0))
            watch.cancel = self._client.subscribe(channel, code, count, mask, watch.events.append)
            self._watches.append(watch)

    def do_unwatch(self):
        while self._watches:
            self._watches.pop().cancel()

    def do_until(self, name, expected, **options):
        channel = self._channel(name)
        deadline = time.monotonic() + self._session.timeout
        while True:
            if "poke" in options:
                poked = self._channel(options["poke"])
                self._session.wait(self._client.put_callback(poked, *dbr.encode("1")))
            kind = "string" if channel.native_type in (dbr.STRING, dbr.ENUM) else "native"
            seen = self._read(channel, kind).value_text.strip('"')
            if seen == expected:
                return
            if time.monotonic() > deadline:
                self._note(f"{NO_ANSWER}: {name} stays at {seen}")
                return

    def do_sametime(self, *names):
        stamps = {self._read(self._channel(name), "time").stamp for name in names}
        self._note("unset" if (0, 0) in stamps else "equal" if len(stamps) == 1 else "different")

    def do_stamp(self, record, *filtered):
        stamp = self._read(self._channel(record), "time").stamp
        for name in filtered:
            channel = self._channel(name)
            values = self._read(channel, "native", channel.count).values
            self._note(f"{name}: {_shape(channel)} {form_of(values, stamp)}")

    def _connect(self):
        names, doubtful = [], []
        for step in self._script.steps:
            for command in step.commands:
                (doubtful if command.verb == "absent" else names).extend(_names_in(command))
        prefix = self._script.prefix
        channels = self._session.connect(
            [prefix + name for name in names], [prefix + name for name in doubtful]
        )
        self._channels = {name.removeprefix(prefix): value for name, value in channels.items()}

    def _run(self, step):
        # A list of fields would only repeat what the lines below it say.
        if step.commands[0].verb != "fields":
            self._lines.append(step.text)
        for command in step.commands:
            try:
                getattr(self, "do_" + command.verb)(*command.arguments, **command.options)
            except NotConnected as missing:
                self._note(f"{missing}: not connected")
        self._collect()

    def _put_each(self, values, put):
        for index, value in enumerate(values):
            if index > 0:
                self._collect()
            if len(values) > 1:
                self._lines.append(f" = {value}".rstrip())
            put(self._encode(value))

    def _collect(self):
        self._session.barrier()
        while self._client.errors:
            self._note(self._client.errors.pop(0))
        for watch in self._watches:
            events = [watch.events.pop(0) for _ in range(len(watch.events))]
            events = events[-1:] if watch.last_only else events
            if events:
                shown = " | ".join(_describe(event, watch.stamps) for event in events)
                self._note(f"{watch.label} -> {shown}")

    def _complete(self, future):
        try:
            error = self._session.wait(future).error
        except NoAnswer:
            error = NO_ANSWER
        if error:
            self._note(error)

    def _encode(self, value):
        return dbr.encode(value.replace("@", self._script.prefix))

    def _channel(self, name):
        if not self._channels[name].connected.is_set():
            raise NotConnected(name)
        return self._channels[name]

    def _read(self, channel, kind, count=0):
        code = dbr.type_code(kind, channel.native_type)
        reading = self._session.wait(self._client.get(channel, code, count))
        if reading.error:
            reading.value_text = reading.metadata = reading.error
        return reading

    def _note(self, text):
        self._lines.append("   " + text.rstrip())


def _names_in(command):
    arguments = command.arguments
    if command.verb == "fields":
        return [f"{arguments[0]}{twin}.{field}" for field in arguments[1:] for twin in ("", ":set")]
    if command.verb in ("put", "call", "start", "until"):
        return [arguments[0], command.options.get("poke", arguments[0])]
    return arguments


def _shape(channel):
    return f"{dbr.BASIC[channel.native_type]}[{channel.count}] {channel.rights}"


def _describe(reading, stamps):
    stamp = stamps.describe(reading.stamp) if reading.stamp else ""
    parts = [reading.error, reading.value_text, reading.alarm, stamp, reading.metadata]
    return " ".join(part for part in parts if part)
