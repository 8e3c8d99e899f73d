"""Parses a script into its database and its steps. docs/differential-test.md has the language."""

import json
import shlex
from dataclasses import dataclass
from itertools import groupby, takewhile
from string import Template

OPTIONS = ("as", "count", "mask", "keep", "poke")


@dataclass
class Command:
    verb: str
    arguments: list
    options: dict


@dataclass
class Step:
    """Commands that run back to back, after which the server's events are collected."""

    text: str
    commands: list


class Script:
    def __init__(self, name, source):
        self.name = name
        self.prefix = name + ":"
        self.database = []
        self.steps = []
        lines = source.replace("\\\n", " ").splitlines()
        self._parse([line for line in lines if line.strip()[:1] not in ("", "#")], {})

    def _parse(self, lines, variables):
        while lines:
            line, lines = lines[0], lines[1:]
            verb, *words = shlex.split(Template(line).safe_substitute(variables))
            if verb == "for":
                body = list(takewhile(lambda inner: _indent(inner) > _indent(line), lines))
                lines = lines[len(body) :]
                for values in words[2:]:
                    bound = zip(words[0].split("|"), values.split("|"), strict=True)
                    self._parse(body, variables | dict(bound))
            elif verb == "let":
                variables = variables | {words[0]: " ".join(words[1:])}
            elif verb == "record":
                self.database.append(self._record(*words))
            elif verb == "db":
                self.database.append(" ".join(words).replace("@", self.prefix))
            else:
                self.steps += [self._step(step) for step in _split([verb, *words], ";")]

    def _record(self, kind, name, *settings):
        body = ""
        for setting in settings:
            field, _, value = setting.replace("@", self.prefix).partition("=")
            is_json = value.startswith(("{", "["))
            value = value if is_json else json.dumps(value, ensure_ascii=False)
            body += f"alias({value}) " if field == "alias" else f"field({field}, {value}) "
        return f'record("{kind}", "{self.prefix}{name}") {{ {body}}}'

    def _step(self, words):
        commands = []
        for verb, *rest in _split(words, "&"):
            command = Command(verb, [], {})
            for word in rest:
                option, equals, value = word.partition("=")
                if equals and option in OPTIONS:
                    command.options[option] = value
                else:
                    command.arguments.append(word)
            commands.append(command)
        return Step(" ".join(w if w and " " not in w else f'"{w}"' for w in words), commands)


def _indent(line):
    return len(line) - len(line.lstrip())


def _split(words, separator):
    groups = groupby(words, lambda word: word == separator)
    return [list(group) for is_separator, group in groups if not is_separator]
