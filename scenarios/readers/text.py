"""A user's file as text, however it was saved."""

import codecs
import re
import stat
from pathlib import Path

from network.errors import InputError

MEGABYTE = 1_000_000
LARGEST_FILE = 100 * MEGABYTE
_THIN_OUT = "remove what is not needed from it"

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_LINE_END = re.compile(r"\r*\n|[\r\x85\u2028\u2029]")
# Cyrillic words consist of high bytes alone, whereas accents stand among plain letters.
_CYRILLIC = re.compile(rb"[\xc0-\xff]{4,}|(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{2,}(?![A-Za-z\xc0-\xff])")
_WESTERN = re.compile(
    rb"[A-Za-z][\xc0-\xff]{1,2}(?![\xc0-\xff])|(?<![\xc0-\xff])[\xc0-\xff]{1,2}[A-Za-z]|[A-Za-z][\xb2\xb3]|\xba[CF]"
)


def read_text(path: Path, largest: int = LARGEST_FILE, remedy: str = _THIN_OUT) -> str:
    """The file's text, with `\\n` for every line ending."""
    return decode(read_bytes(path, largest, remedy), path)


def read_bytes(path: Path, largest: int = LARGEST_FILE, remedy: str = _THIN_OUT) -> bytes:
    """The content of an ordinary file of at most `largest` bytes."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            cause = "this is a folder, not a file"
        elif not stat.S_ISREG(status.st_mode):  # a pipe or a device may never end
            cause = "this is not an ordinary file"
        elif status.st_size > largest:
            cause = f"the file is larger than the limit of {largest / MEGABYTE:g} MB; {remedy}"
        else:
            return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        cause = "no such file"
    except OSError as error:
        cause = f"cannot read the file: {error.strerror}"
    except ValueError:
        cause = "this is not a valid file name"
    raise InputError(cause, file=path)


def decode(content: bytes, path: Path) -> str:
    """The text in `content`; `path` is for messages."""
    encoding = _marked_encoding(content) or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            before = content[: error.start].decode(encoding, "replace")
            cause = f"the {encoding.upper()} text is damaged here; save the file as UTF-8"
            raise InputError(cause, file=path, line=before.count("\n") + 1) from None
        text = _decode_code_page(content, path, error.start)
    # Joined files hold marks in the middle, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    _refuse_binary(text, path)
    if not text.strip():
        raise InputError("the file is empty", file=path)
    return _LINE_END.sub("\n", text)


def _refuse_binary(text: str, path: Path) -> None:
    if control := _CONTROL.search(text):
        cause = f"this is a binary file, or text with a control character (U+{ord(control[0]):04X})"
        raise InputError(cause, file=path, line=len(_LINE_END.findall(text, 0, control.start())) + 1)


def _marked_encoding(content: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits, spaces and line ends have a zero high byte in any language, and its side tells the byte order."""
    head = content[:65536]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(1, len(head) // 20, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_garbled(cyrillic: str) -> bool:
    """Other scripts, and KOI8, also fill words with high bytes, but come out in mixed case or amid Latin letters."""
    words = re.findall("[А-я]{4,}", cyrillic)
    mixed_case = sum(bool(re.search("[а-я][А-Я]", word)) for word in words)
    return 3 * mixed_case > len(words) or bool(re.search("\ufffd|[A-Za-z][Ѐ-ӿ№]+[A-Za-z]", cyrillic))


_GREEK_WORD = re.compile("[Ά-ώ]{4,}")
_UNSPEAKABLE_RUSSIAN = re.compile(
    "[бвгджзйклмнпрстфхцчшщъь]{5}|[аеиоуыэюя][ъьы]|(?<![а-я])[ъьы]|[гкх]ь|[бвгджзклмнпрстфхцчшщ]й|(?-i:[а-я][ЬЭЮЯ])",
    re.I,
)


def _is_greek(text: str) -> bool:
    """Greek has its final sigma only at the end, one accent in each word in small letters, and many vowels."""

    def fits(word: str) -> bool:
        accents = len(re.findall("[άέήίόύώΆΈΉΊΌΎΏ]", word))
        ends_well = re.search("[αεηιουωάέήίόύώςν]$", word.lower()) and not re.search("ς.|σ$", word)
        return (
            bool(ends_well)
            and accents == (not word.isupper())
            and not re.search("[βγδζθκλμνξπρστφχψ]{4}", word.lower())
        )

    words = _GREEK_WORD.findall(text)
    return bool(words) and "\ufffd" not in text and sum(map(fits, words)) > 0.75 * len(words)


def _decode_code_page(content: bytes, path: Path, first_fault: int) -> str:
    cyrillic, western = content.decode("cp1251", "replace"), content.decode("cp1252", "replace")
    _refuse_binary(western.rstrip("\x1a"), path)
    lenient = content.decode("utf-8", "replace")
    faults = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) >= 2 * faults:
        cause = "the file mixes UTF-8 with another encoding"
    else:
        for_cyrillic, for_western = len(_CYRILLIC.findall(content)), len(_WESTERN.findall(content))
        greek, is_foreign = content.decode("cp1253", "replace"), for_cyrillic > 2 * for_western
        is_greek = is_foreign and _is_greek(greek)
        if is_greek and _UNSPEAKABLE_RUSSIAN.search(cyrillic):
            return greek
        if is_greek:
            word = next(iter(_GREEK_WORD.finditer(greek)))
            cause = f"'{cyrillic[word.start() : word.end()]}' may be the Greek '{word[0]}'; save the file as UTF-8"
            raise InputError(cause, file=path, line=greek.count("\n", 0, word.start()) + 1)
        if (cyrillic == western or is_foreign) and not _is_garbled(cyrillic):
            return cyrillic
        if for_western > 2 * for_cyrillic and "\ufffd" not in western:
            return western
        first_fault = next((at for at, letter in enumerate(cyrillic) if letter != western[at]), first_fault)
        around = slice(max(first_fault - 8, 0), first_fault + 8)
        one, other = (" ".join(text[around].split()) for text in (cyrillic, western))
        cause = f"cannot tell the encoding: this reads '{one}' in Windows-1251 and '{other}' in Windows-1252"
    raise InputError(f"{cause}; save it as UTF-8", file=path, line=len(content[: first_fault + 1].splitlines()))
