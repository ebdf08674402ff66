"""TOML as Notepad and word processors leave it."""

import re
import tomllib
from typing import Any

from synth.errors import InputError
from synth.spec.text import MOST_BYTES, plain_lines
from synth.spec.wording import quoted

# Strings and comments are matched only so that what is inside them stays as it is.
_PIECE = re.compile(
    r"""(?P<key>\bfile[ \t]*=[ \t]*)["“](?!"")(?P<path>[^"“”\n\\]*\\[^"“”\n]*)["”]
    |"{3}(?:[^\\]|\\.)*?(?:"{3}|\Z)|'{3}.*?(?:'{3}|\Z)|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*'?|\#[^\n]*
    |[“„‘](?P<curly>[^“„”‘’"\n]*)[”“’]
    |(?P<sign>[−–\u00a0\u200b\u202f])""",
    re.VERBOSE | re.DOTALL,
)
_SIGNS = {"−": "-", "–": "-"}
_HINTS = (
    (r"\\", "Write a backslash as / or put the text in single quotes."),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\b", "Write true or false, in small letters."),
    (r"^[^=\"']*=\s*-?\d+,\d", "Write decimals with a point."),
    (
        r"^[^\"']*?(?:[^\d]\.\d|\d\.(?!\d))",
        "Give a number a digit on each side of its point, as 0.5.",
    ),
    (r"^[^\"']*\d\s?(°|deg|mm|%)", "Leave the unit off the number."),
    (r"\[[^\"']*\b(pi|π)", "Give a number in place of pi, such as 3.14159265."),
    (r"^\s*\w+\s*:", "Write key = value."),
    (r"=\s*[^\s\"'\[{]", "Put text and formulas in quotes."),
)


def repaired(text: str) -> str:
    """With Windows paths, curly quotes, typographic minus signs and hard spaces made TOML."""

    def repair(match: re.Match[str]) -> str:
        if match["key"]:
            path = re.sub(r"\\\\(?!\\)(?<!^\\\\)|\\(?!u[0-9a-fA-F]{4})", "/", match["path"])
            return f'{match["key"]}"{path}"'
        if match["curly"] is not None:
            return '"' + match["curly"] + '"'
        return _SIGNS.get(match["sign"], " ") if match["sign"] else match.group()

    return _PIECE.sub(repair, plain_lines(text))


def parse_toml(text: str) -> dict[str, Any]:
    if len(text) > MOST_BYTES:
        raise InputError(f"The spec is over the limit of {MOST_BYTES // 10**6} MB. Thin its table.")
    text = repaired(text)
    # The TOML reader takes time by the square of the parts in a dotted key.
    if re.search(r"""(?m)^[ \t\[]*+(?:[\w"' \t-]++\.){50}""", text):
        raise InputError("A key in the spec has too many dots. Write it as table.key.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as fault:
        raise _syntax_fault(text, str(fault)) from None
    except (RecursionError, ValueError):
        raise InputError(
            "The spec has lists nested too deeply or a number too long to read. Simplify it."
        ) from None


def _syntax_fault(text: str, message: str) -> InputError:
    cause, _, place = message.rpartition(" (at ")
    lines = text.split("\n")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()[:500]
    fix = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), None)
    if "overwrite" in cause or "twice" in cause:
        cause, fix = "it repeats a key or a table", "Keep one of them."
    elif "nclosed" in cause and not re.search(r"\d[.°]|\.\d|pi", line):
        fix = "Check the commas and closing brackets, here and on the line before."
    return InputError(
        f"Line {number} of the spec, {quoted(line, 60)}, is not valid TOML: "
        f"{cause[:1].lower()}{cause[1:100]}. {fix or 'Write key = value under a [table] heading.'}"
    )
