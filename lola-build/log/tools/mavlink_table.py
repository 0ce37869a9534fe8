"""Prints src/native/mavlink/messages.txt, the MAVLink messages that need no `--dialect`.

usage: mavlink_table.py DIALECT.xml...

Give it ardupilotmega.xml from both github.com/ArduPilot/mavlink and github.com/mavlink/mavlink, as each has messages that the other lacks.
"""

import sys
from pathlib import Path
from xml.etree import ElementTree

HEADER = """\
# The messages of the MAVLink dialects common and ardupilotmega, written by tools/mavlink_table.py.
# They are defined by the MAVLink project (mavlink.io) and by ArduPilot, under the MIT licence.
# A line has an id, a name and the fields. A type holds for the names after it, and extensions follow `+`."""


def messages(path, seen):
    """Each message of a dialect and of its includes, as its id, name, base fields and extensions."""
    if path.resolve() in seen:
        return
    seen.add(path.resolve())
    root = ElementTree.parse(path).getroot()
    for include in root.iter("include"):
        yield from messages(path.parent / include.text.strip(), seen)
    for message in root.iter("message"):
        parts = [[]]
        for child in message:
            if child.tag == "extensions":
                parts.append([])
            elif child.tag == "field":
                parts[-1].append((child.get("type").removesuffix("_mavlink_version"), child.get("name")))
        yield int(message.get("id")), message.get("name"), tuple(parts[0]), sum(parts[1:], [])


def words(fields):
    previous = None
    for ty, name in fields:
        yield name if ty == previous else f"{ty}:{name}"
        previous = ty


def main():
    # Two versions with the same base fields have the same checksum, so only the one with more extensions is kept.
    longest = {}
    for path in sys.argv[1:]:
        for number, name, base, extensions in messages(Path(path), set()):
            known = longest.setdefault((number, name, base), extensions)
            known.extend(extensions[len(known):])
    print(HEADER)
    for (number, name, base), extensions in sorted(longest.items(), key=lambda entry: entry[0][0]):
        print(number, name, *words(base), *(["+", *words(extensions)] if extensions else []))


if __name__ == "__main__":
    main()
