"""Encodes and decodes the DBR buffers of libca, which are in the host's byte order."""

import re
import struct
from dataclasses import dataclass

BASIC = ["string", "short", "float", "enum", "char", "long", "double"]
FAMILIES = ["", "sts", "time", "gr", "ctrl"]
NAMES = [f"{family}_{basic}".lstrip("_") for family in FAMILIES for basic in BASIC]
NAMES += ["ackt", "acks", "stsack", "class"]
STRING, SHORT, FLOAT, ENUM, CHAR, LONG, DOUBLE = range(7)
PUT_ACKT, PUT_ACKS, STSACK, CLASS = range(35, 39)
READABLE = [*range(PUT_ACKT), STSACK, CLASS]

ELEMENT = ["40s", "h", "f", "H", "B", "i", "d"]
VALUE_OFFSET = [0] * 7 + [4, 4, 4, 4, 5, 4, 8] + [12, 14, 12, 14, 15, 12, 16]
VALUE_OFFSET += [4, 24, 40, 422, 19, 36, 64] + [4, 28, 48, 422, 21, 44, 80] + [0, 0, 8, 0]
STATUSES = """NO_ALARM READ WRITE HIHI HIGH LOLO LOW STATE COS COMM TIMEOUT HWLIMIT CALC SCAN LINK
    SOFT BAD_SUB UDF DISABLE SIMM READ_ACCESS WRITE_ACCESS""".split()
SEVERITIES = ["NO_ALARM", "MINOR", "MAJOR", "INVALID"]


@dataclass
class Reading:
    """A reply, or the name of the error status that came in its place."""

    error: str = ""
    values: tuple = ()
    value_text: str = ""
    alarm: str = ""
    metadata: str = ""
    stamp: tuple = None


def type_code(name, native):
    """Looks up a type. A family's name alone, or "native", takes the channel's native type."""
    family = "" if name == "native" else name
    return 7 * FAMILIES.index(family) + native if family in FAMILIES else NAMES.index(name)


def size(code, count):
    return VALUE_OFFSET[code] + count * struct.calcsize(ELEMENT[_basic(code)])


def encode(word):
    """Returns type, count and buffer for a value as scripts write it."""
    kind, _, text = word.partition(":")
    if kind == "text":
        return CHAR, len(text.encode()) + 1, text.encode() + b"\0"
    if kind not in NAMES:
        kind, text = "", word
    is_array = text.startswith("[") and text.endswith("]")
    items = [item for item in text.strip("[]").split(",") if item] if is_array else [text]
    code = NAMES.index(kind) if kind else _narrowest(items)
    basic = _basic(code)
    parse = str.encode if basic == STRING else float if basic in (FLOAT, DOUBLE) else int
    packed = b"".join(struct.pack(ELEMENT[basic], parse(item)) for item in items)
    return code, len(items), packed


def decode(code, count, data):
    basic = _basic(code)
    values = struct.unpack_from("=" + ELEMENT[basic] * count, data, VALUE_OFFSET[code])
    reading = Reading(values=values, value_text=_show_values(values, basic))
    family = FAMILIES[code // 7] if code < PUT_ACKT else ""
    if family or code == STSACK:
        status, severity = struct.unpack_from("=HH", data)
        if status or severity:
            reading.alarm = f"{_label(STATUSES, status)}/{_label(SEVERITIES, severity)}"
    if code == STSACK:
        reading.metadata = "ackt=%d acks=%d" % struct.unpack_from("=HH", data, 4)
    elif family == "time":
        reading.stamp = struct.unpack_from("=II", data, 4)
    elif family in ("gr", "ctrl") and basic != STRING:
        reading.metadata = _metadata(basic, family == "ctrl", data)
    return reading


def _basic(code):
    return code % 7 if code < PUT_ACKT else ENUM if code < STSACK else STRING


def _narrowest(items):
    try:
        numbers = [float(item) for item in items]
    except ValueError:
        return STRING
    whole = all(item.lstrip("-").isdigit() for item in items)
    return LONG if whole and all(-(2**31) <= n < 2**31 for n in numbers) else DOUBLE


def _metadata(basic, with_control, data):
    if basic == ENUM:
        (count,) = struct.unpack_from("=h", data, 4)
        labels = struct.unpack_from("26s" * min(count, 16), data, 6)
        return f"{count} labels " + "|".join(_show(label, STRING)[1:-1] for label in labels)
    parts = []
    offset = 4
    if basic in (FLOAT, DOUBLE):
        parts.append("prec=%d" % struct.unpack_from("=h", data, offset))
        offset = 8
    units, *limits = struct.unpack_from(
        "=8s" + ELEMENT[basic] * (8 if with_control else 6), data, offset
    )
    limits = [_show(limit, basic) for limit in limits]
    parts.append(f"egu={_show(units, STRING)} disp={limits[1]}..{limits[0]}")
    parts.append("alarm=" + ",".join(reversed(limits[2:6])))
    if with_control:
        parts.append(f"ctrl={limits[7]}..{limits[6]}")
    return " ".join(parts)


def _show(value, basic):
    if basic == STRING:
        text = value.partition(b"\0")[0].decode("latin-1")
        return '"' + text.encode("unicode_escape").decode() + '"'
    return f"{value:.9g}" if basic == FLOAT else repr(value).removesuffix(".0")


def _show_values(values, basic):
    """Writes a long string as text:"...", and a run of equal elements at the end as VALUE*COUNT."""
    if basic == CHAR and re.fullmatch(b"[ -~]+\0", bytes(values)):
        return "text:" + _show(bytes(values), STRING)
    texts = [_show(value, basic) for value in values]
    if len(texts) == 1:
        return texts[0]
    start = len(texts)
    while start > 0 and texts[start - 1] == texts[-1]:
        start -= 1
    if len(texts) - start > 4:
        texts = [*texts[:start], f"{texts[-1]}*{len(texts) - start}"]
    return "[" + ",".join(texts) + "]"


def _label(labels, index):
    return labels[index] if index < len(labels) else str(index)
