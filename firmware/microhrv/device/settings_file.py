"""The settings file: one `key=value` a line, and comments after `#`."""

import os

from microhrv.compat import TYPE_CHECKING, const
from microhrv.device.options import OPTIONS as _DEVICE_OPTIONS
from microhrv.settings import OPTIONS as _RESULT_OPTIONS
from microhrv.settings import defaults, parse

if TYPE_CHECKING:
    from microhrv.settings import Settings

PATH = "/settings.txt"
LARGEST = const(8192)  # bytes

_TABLE = _RESULT_OPTIONS + _DEVICE_OPTIONS
_FORMAT = "1"
_HEADER = b"# microhrv settings: one key=value a line\nformat=1"


def load() -> "tuple[Settings, list[str]]":
    """The settings, and a message for each fault in the file. Never raises."""
    try:
        return interpret(_read())
    except OSError:
        return defaults(_TABLE), ["cannot read settings.txt; using the defaults"]


def store(key: str, text: str) -> None:
    """Change one setting. A power cut leaves the old file or the new one."""
    before = _read()
    if len(before) > LARGEST:
        raise OSError("settings.txt is too large to rewrite")
    after = edit(before, {key: text})
    if after != before:
        with open(PATH + ".new", "wb") as file:
            file.write(after)
        os.rename(PATH + ".new", PATH)


def interpret(content: bytes) -> "tuple[Settings, list[str]]":
    values = defaults(_TABLE)
    if len(content) > LARGEST:
        return values, ["settings.txt is larger than %d bytes; using the defaults" % LARGEST]
    problems = []
    for number, line in enumerate(_lines(content)):
        key, text = _split(line)
        if key == "format":
            if text != _FORMAT:
                return defaults(_TABLE), ["setting format must be 1, not %r; using the defaults" % text]
        elif text is not None:
            try:
                values[key] = parse(key, text, _TABLE)
            except ValueError as error:
                if key in values:
                    values[key] = defaults(_TABLE)[key]
                problems.append("%s; using %s" % (error, values[key]) if key in values else str(error))
        elif key:
            problems.append("line %d of settings.txt is not key=value: %r" % (number + 1, key))
    return values, problems


def edit(content: bytes, changes: "Settings") -> bytes:
    """`content` with these settings changed, and every other line as it was."""
    lines = _lines(content if content.strip() else _HEADER)
    keys = [_split(line)[0] for line in lines]
    for key, value in changes.items():
        setting = ("%s=%s" % (key, value)).encode()
        if key not in keys:
            lines.append(setting)
        for at, found in enumerate(keys):
            if found == key:
                comment = lines[at].find(b"#")
                lines[at] = setting if comment < 0 else setting + b"  " + lines[at][comment:]
    return b"\n".join(lines) + b"\n"


def _read() -> bytes:
    try:
        size = os.stat(PATH)[6]
    except OSError:
        return b""
    with open(PATH, "rb") as file:
        return file.read(min(size, LARGEST + 1))


def _lines(content: bytes) -> "list[bytes]":
    # Windows editors add a byte-order mark, or save as UTF-16.
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        content = content[2:].replace(b"\0", b"")
    elif content[:3] == b"\xef\xbb\xbf":
        content = content[3:]
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\n").split(b"\n")


def _split(line: bytes) -> "tuple[str, str | None]":
    """The key and the value, cut short and in printable ASCII, so that a message can quote them."""
    parts = [
        bytes(byte if 32 <= byte < 127 else 63 for byte in part.strip()[:48]).decode()
        for part in line.split(b"#")[0].split(b"=", 1)
    ]
    return parts[0].lower(), parts[1] if len(parts) > 1 else None
