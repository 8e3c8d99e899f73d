"""Makes scripts for small random databases, whose links may form loops.

They use only records and links that act at once, so that every step has a single right outcome.
"""

import random

SEEDS = range(1, 41)
RECORDS = 8
STEPS = 70

INPUTS = ["ai", "bi", "longin", "int64in", "mbbi", "mbbiDirect", "stringin", "waveform"]
OUTPUTS = ["ao", "bo", "longout", "int64out", "mbbo", "mbboDirect", "stringout"]
OTHERS = ["calc", "calcout", "sel", "fanout", "dfanout"]
ANALOG = [
    "ai",
    "ao",
    "longin",
    "longout",
    "int64in",
    "int64out",
    "calc",
    "calcout",
    "sel",
    "dfanout",
]
SEVERITIES = ["NO_ALARM", "MINOR", "MAJOR", "INVALID"]
EXPRESSIONS = ["A", "(A+B)%9", "A>B?A:B", "MIN(ABS(A-B),9)", "(VAL+1)%7", "!A", "C:=(C+1)%5;C"]
OUTPUT_CONDITIONS = ["Every Time", "On Change", "When Zero", "When Non-zero"]
OUTPUT_CONDITIONS += ["Transition To Zero", "Transition To Non-zero"]
INVALID_ACTIONS = ["Continue normally", "Don't drive outputs", "Set output to IVOV"]


def sources():
    return {f"random{seed:02}": _Generator(seed).source() for seed in SEEDS}


class _Generator:
    def __init__(self, seed):
        self._random = random.Random(seed)
        self._types = {f"r{i}": self._pick(INPUTS + OUTPUTS + OTHERS * 2) for i in range(RECORDS)}

    def source(self):
        lines = []
        for name, kind in self._types.items():
            fields = self._fields(kind).items()
            settings = [f'{field}="{make()}"' for field, make in fields if self._chance(0.5)]
            lines.append(" ".join(["record", kind, name, *self._fixed(kind), *settings]))
        for name, kind in self._types.items():
            # A C IOC reads mbbo's value when it sends the event, as it does for strings.
            merging = " keep=last" if kind == "mbbo" else ""
            lines.append(f"watch {name} mask={self._pick(['va', 'va', 'va', 'v', 'la'])}{merging}")
        lines += [self._step() for _ in range(STEPS)]
        lines.append("get " + " ".join(self._types))
        return "\n".join(lines) + "\n"

    def _step(self):
        name = self._pick(list(self._types))
        verb = self._pick(["put", "call"])
        if self._chance(0.4):
            return f"{verb} {name} {self._pick([self._small(), self._real()])}"
        if self._chance(0.4):
            return f"{verb} {name}.PROC 1"
        if self._chance(0.3):
            return f"get {name} as={self._pick(['time', 'ctrl', 'sts_string', 'stsack'])}"
        field, make = self._pick(list(self._fields(self._types[name]).items()))
        return f'put {name}.{field} "string:{make()}"'

    def _fixed(self, kind):
        if kind == "waveform":
            return ["NELM=3", "FTVL=" + self._pick(["SHORT", "LONG", "DOUBLE"])]
        if kind in ("calc", "calcout"):
            return ["CALC=A+1" if self._chance(0.1) else "CALC=A"]
        return ["ZRST=a", "ONST=b", "TWST=c", "THST=d"] if kind in ("mbbi", "mbbo") else []

    def _fields(self, kind):
        """Returns, for each field that may be set, a function that draws a value."""
        severity = self._one_of(SEVERITIES)
        fields = {"FLNK": lambda: self._target() if self._chance(0.6) else ""}
        fields |= {"SDIS": lambda: self._input() if self._chance(0.25) else "", "DISS": severity}
        if kind in INPUTS:
            fields["INP"] = self._input
        if kind in [*OUTPUTS, "dfanout"]:
            fields |= {"DOL": self._input, "OMSL": self._one_of(["supervisory", "closed_loop"])}
        if kind in [*OUTPUTS, "calcout"]:
            fields |= {"OUT": self._link, "IVOA": self._one_of(INVALID_ACTIONS), "IVOV": self._bit}
        if kind in ANALOG:
            limits = {"HIHI": "8", "HIGH": "5", "LOW": "2", "LOLO": "1"}
            fields |= {field: self._one_of([limit]) for field, limit in limits.items()}
            fields |= dict.fromkeys(["HHSV", "HSV", "LSV", "LLSV"], severity)
            fields |= dict.fromkeys(["HYST", "MDEL", "ADEL"], self._one_of(["0", "1", "2", "-1"]))
        if kind in ("ao", "longout", "int64out"):
            fields |= {"DRVH": self._small, "DRVL": self._bit}
        if kind in ("bi", "bo"):
            fields |= dict.fromkeys(["ZSV", "OSV", "COSV"], severity)
        if kind in ("mbbi", "mbbo"):
            fields |= dict.fromkeys(["ZRSV", "ONSV", "TWSV", "UNSV", "COSV"], severity)
        if kind in ("calc", "calcout", "sel"):
            fields |= dict.fromkeys(["INPA", "INPB"], self._input)
        if kind in ("calc", "calcout"):
            fields["CALC"] = self._one_of(EXPRESSIONS)
        if kind == "calcout":
            fields["OOPT"] = self._one_of(OUTPUT_CONDITIONS)
        if kind == "sel":
            fields["SELM"] = self._one_of(
                ["Specified", "High Signal", "Low Signal", "Median Signal"]
            )
        if kind in ("fanout", "dfanout"):
            fields |= {"SELM": self._one_of(["All", "Specified", "Mask"]), "SELN": self._bit}
        if kind == "fanout":
            fields |= dict.fromkeys(["LNK0", "LNK1"], self._target)
        if kind == "dfanout":
            fields |= dict.fromkeys(["OUTA", "OUTB"], self._link)
        return fields

    def _target(self):
        return "@" + self._pick(list(self._types))

    def _link(self):
        options = self._pick(["NPP", "PP"]), self._pick(["NMS", "NMS", "MS", "MSS", "MSI"])
        return " ".join([self._target(), *options])

    def _input(self):
        return self._link() if self._chance(0.85) else self._bit()

    def _bit(self):
        return self._pick(["0", "1"])

    def _small(self):
        return self._pick([str(number) for number in range(10)])

    def _real(self):
        return self._small() + self._pick([".25", ".5", ".75"])

    def _one_of(self, choices):
        return lambda: self._pick(choices)

    # Python promises the same sequence in every version for random() alone.
    def _pick(self, choices):
        return choices[int(self._random.random() * len(choices))]

    def _chance(self, probability):
        return self._random.random() < probability
