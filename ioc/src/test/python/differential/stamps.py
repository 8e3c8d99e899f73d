"""Describes time stamps in ways that are the same in every run."""

import time

UNIX_AT_EPICS_EPOCH = 631152000


class StampHistory:
    """What one observer saw: t0 is an unset stamp, t= the one seen before, t+ a later one."""

    def __init__(self):
        self._last = (0, 0)

    def describe(self, stamp):
        last, self._last = self._last, stamp
        if stamp == (0, 0):
            return "t0"
        if abs(stamp[0] + UNIX_AT_EPICS_EPOCH - time.time()) > 3600:
            return "t%d.%09d" % stamp
        return "t=" if stamp == last else "t+" if stamp > last else "t-"


def form_of(values, stamp):
    """Names the form in which values state the stamp, as the ts filter makes them do."""
    seconds, nanoseconds = stamp
    unix = seconds + UNIX_AT_EPICS_EPOCH
    forms = {"nanoseconds": (nanoseconds,)}
    for epoch, whole in ("EPICS", seconds), ("Unix", unix):
        forms[f"{epoch} seconds"] = (whole,)
        forms[f"{epoch} seconds and nanoseconds"] = (whole, nanoseconds)
        if len(values) == 1 and isinstance(values[0], float) and not values[0].is_integer():
            if abs(values[0] - whole - nanoseconds / 1e9) < 1e-6:
                return f"{epoch} seconds with fraction"
    if values and isinstance(values[0], bytes):
        values = values[0].partition(b"\0")[0].decode()
        microseconds = min((nanoseconds + 500) // 1000, 999999)
        for form in "%Y-%m-%d %H:%M:%S.{:06}", "%Y-%m-%dT%H:%M:%S.{:06}+0000":
            forms[form] = time.strftime(form.format(microseconds), time.gmtime(unix))
    return next((name for name, form in forms.items() if form == values), f"{values} for {stamp}")
