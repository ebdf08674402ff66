"""Reading users' files, in whatever encoding they were saved."""

import codecs
import locale
import re
from pathlib import Path

from synth.errors import InputError

MOST_BYTES = 50_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_SAMPLE = 20_000


def read_bytes(path: Path, key: str | None = None) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.", key)
        with path.open("rb") as file:
            size = path.stat().st_size
            # A pipe reports no size.
            data = b"" if size > MOST_BYTES else file.read((size or MOST_BYTES) + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.", key) from None
    except (OSError, ValueError) as fault:
        cause = getattr(fault, "strerror", None) or fault
        raise InputError(
            f"{path} cannot be read: {cause}. Check its name and permissions, and close any "
            "program that holds it.",
            key,
        ) from None
    if max(size, len(data)) > MOST_BYTES:
        raise InputError(
            f"{path} is over the limit of {MOST_BYTES // 10**6} MB. Keep only the data needed.", key
        )
    return data


def read_text(path: str | Path, key: str | None = None) -> str:
    return decode(read_bytes(Path(path), key), str(path), key)[0]


def decode(data: bytes, name: str, key: str | None = None) -> tuple[str, str | None]:
    """The text, with plain line ends, and its code page if that had to be guessed."""
    encoding, guess = _unicode_form(data), None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"{name} is not whole {encoding.upper()} text. Save it again as UTF-8.", key
            ) from None
        guess = _code_page(data)
        text = data.decode(guess, errors="replace")
    text = plain_lines(text)
    if re.search("[\x00-\x08]", text):
        raise InputError(f"{name} is not a text file. Save it as plain text, in UTF-8.", key)
    return text, guess


def plain_lines(text: str) -> str:
    """Without byte-order marks or the end-of-file mark of DOS, and with one kind of line end."""
    return re.sub("\r\r?\n|\r", "\n", text).replace("\ufeff", "").rstrip("\x1a\x00")


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that goes with each ASCII character.
    head = data[:_SAMPLE]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > max(len(zeros) / 2, 0.9 * head.count(0)):
            return encoding
    return None


def _code_page(data: bytes) -> str:
    """Western text has too few accents for statistics, so only other scripts are detected."""
    head = data[:_SAMPLE].decode(errors="replace")
    strays = head.count("\ufffd")
    if sum(not character.isascii() for character in head) > 4 * strays > 0:
        return "utf-8"
    # On Windows, this is the code page that Notepad and Excel save in.
    if re.fullmatch(r"cp\d{3,4}", own := locale.getencoding()):
        return own
    foreign = [line for line in data[:_SAMPLE].splitlines() if re.search(rb"[\x80-\xff]{4}", line)]
    if not foreign:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b"\n".join(foreign), cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"
