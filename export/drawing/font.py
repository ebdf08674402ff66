"""A single-stroke font for engraving, in the manner of technical lettering.

A glyph is strokes apart by spaces. A stroke is points, each two digits: x from 0 to 4, then y,
with the tails at 0, the baseline at 2, small letters up to 6 and capitals up to 8.
"""

import unicodedata

from export.assembly import Label

Stroke = tuple[complex, ...]

# In heights of a capital: from one character to the next, and the width of each.
ADVANCE = 0.8
_WIDTH = 0.56

_GLYPHS = {
    " ": "",
    "0": "120307183847433212 0347",
    "1": "162822 1232",
    "2": "07183847460242",
    "3": "07183847463525 354443321203",
    "4": "280444 3632",
    "5": "480806364543321203",
    "6": "38280603123243443505",
    "7": "084812",
    "8": "15060718384746351504031232434435",
    "9": "12224447381807061545",
    "A": "022842 1434",
    "B": "02083847463505 3544433202",
    "C": "4738180703123243",
    "D": "02083847433202",
    "E": "48080242 0535",
    "F": "480802 0535",
    "G": "47381807031232434525",
    "H": "0208 4248 0545",
    "I": "2228 1232 1838",
    "J": "4843321203",
    "K": "0208 4804 1542",
    "L": "080242",
    "M": "0208254842",
    "N": "02084248",
    "O": "120307183847433212",
    "P": "02083847463505",
    "Q": "120307183847433212 2441",
    "R": "02083847463505 2542",
    "S": "473818070615354443321203",
    "T": "0848 2822",
    "U": "080312324348",
    "V": "082248",
    "W": "0812263248",
    "X": "0248 0842",
    "Y": "082548 2522",
    "Z": "08480242",
    "a": "16364542 4414031242",
    "b": "08023243453606",
    "c": "461605031242",
    "d": "48421203051646",
    "e": "421203051636454404",
    "f": "12172838 0636",
    "g": "421203051646413010",
    "h": "0208 06364542",
    "i": "162622 2728",
    "j": "2636312010 3738",
    "k": "0208 4603 1442",
    "l": "18282332",
    "m": "0206364542 2622",
    "n": "0206364542",
    "o": "120305163645433212",
    "p": "00063645433202",
    "q": "40461605031242",
    "r": "1216 15263645",
    "s": "4616051434433202",
    "t": "18132232 0636",
    "u": "0603124246",
    "v": "062246",
    "w": "0612253246",
    "x": "0246 0642",
    "y": "0622 461000",
    "z": "06460242",
    ".": "2223",
    ",": "232211",
    ":": "2223 2526",
    ";": "232211 2526",
    "!": "2223 2428",
    "?": "07183847462524 2223",
    "'": "2826",
    '"': "1816 3836",
    "`": "1826",
    "-": "0545",
    "_": "0141",
    "+": "0545 2327",
    "=": "0444 0646",
    "*": "2327 0446 0644",
    "/": "0248",
    "\\": "0842",
    "|": "2129",
    "^": "162836",
    "~": "05163445",
    "<": "470543",
    ">": "074503",
    "(": "39272331",
    ")": "19272311",
    "[": "39191131",
    "]": "19393111",
    "{": "39282615242231",
    "}": "19282635242211",
    "#": "1218 3238 0444 0646",
    "$": "4717061535443303 2128",
    "%": "0248 0818170708 3343423233",
    "&": "4206071828370403122244",
    "@": "4212030718384744242646",
    "°": "1838361618",
    "±": "0646 2428 0242",
    "×": "0347 0743",
    "·": "2425",
    "√": "04142248",
    "²": "1939371535",
    "³": "19393515 2737",
    "Ø": "120307183847433212 0149",
    "ø": "120305163645433212 0147",
    "ß": "02071838472544433222",
    "Æ": "022848 282242 1545",
    "æ": "0636454414031242 2622",
    "Ł": "181242 0436",
    "ł": "2822 1436",
    "Δ": "02284202",
    "α": "4622120305162642",
    "β": "0007183847254443321203",
    "γ": "062246 2220",
    "θ": "120307183847433212 0545",
    "λ": "1842 2602",
    "μ": "0006 03123243 4642",
    "π": "0646 1612 3632",
    "φ": "120305163645433212 2028",
    "ψ": "060312324346 2027",
    "ω": "1605031223 252332434536",
}
_ALIKE = str.maketrans("−–—‘’“”⌀µϕÐ", "---''\"\"ØμφD")
_UNKNOWN = "0208484202"
# Drawn with y from 0, above the letter.
_ACCENTS = {
    "\u0300": "1130",
    "\u0301": "1031",
    "\u0302": "102130",
    "\u0303": "00113041",
    "\u0306": "112031",
    "\u0307": "2021",
    "\u0308": "1011 3031",
    "\u030a": "1011313010",
    "\u030c": "112031",
}
_BELOW = {"\u0327": "223110", "\u0328": "322130"}


def strokes(label: Label) -> list[Stroke]:
    """A character that the font lacks is drawn as an empty box."""
    letters = [_letter(character) for character in unicodedata.normalize("NFC", label.text)]
    left = -(ADVANCE * (len(letters) - 1) + _WIDTH) / 2
    size = label.height * label.direction
    return [
        tuple(label.at + size * (left + ADVANCE * place + point - 0.5j) for point in stroke)
        for place, letter in enumerate(letters)
        for stroke in letter
    ]


def underline(label: Label) -> Stroke:
    half = (ADVANCE * (len(label.text) - 1) + _WIDTH) / 2
    return tuple(label.at + label.height * label.direction * (x - 0.7j) for x in (-half, half))


def _letter(character: str) -> list[Stroke]:
    character = " " if character.isspace() else character.translate(_ALIKE)
    if character in _GLYPHS:
        return _read(_GLYPHS[character])
    base, *marks = list(unicodedata.normalize("NFKD", character))
    drawn = _read("162622" if base == "i" and marks else _GLYPHS.get(base, _UNKNOWN))
    for mark in marks:
        drawn += _read(_ACCENTS.get(mark, ""), 9 if base.isupper() else 7)
        drawn += _read(_BELOW.get(mark, ""))
    return drawn


def _read(glyph: str, lift: int = 0) -> list[Stroke]:
    return [
        tuple(
            complex(int(x) * _WIDTH / 4, (int(y) + lift - 2) / 6)
            for x, y in zip(stroke[::2], stroke[1::2], strict=True)
        )
        for stroke in glyph.split()
    ]
