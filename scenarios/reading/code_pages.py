"""Tells Windows-1252 from GBK, and both from the code pages that are not read.

A file may hold one foreign word, which is too little for a statistical detector, so the rules are about how
letters sit in words.
"""

import re

NAMES = {"cp1252": "Windows-1252", "gb18030": "GBK"}

_LETTER = r"[A-Za-zÀ-ÖØ-öø-ÿ]"
_NEVER_IN_A_WORD = "[ƒ†‡\u02c6‰\u02dc¢¤¥¦¨¬¯±¶\xb8¹¼¾÷]"
_NOT_WESTERN = re.compile(
    rf"[^\x00-\x7f\xa0]{{5}}|(?<![A-Za-z])[À-ÿ]{{3}}(?![A-Za-z])|[A-Z][À-Þ][à-ÿ]"
    rf"|{_LETTER}{_NEVER_IN_A_WORD}|{_NEVER_IN_A_WORD}{_LETTER}|[£³]{_LETTER}|{_LETTER}[¿¡]{_LETTER}"
)
# An accented Latin letter, a dash or quote, or two ideographs, as UTF-8 has them.
_SOME_UTF8 = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xe3-\xed][\x80-\xbf]{2}){2}")
_FOREIGN_RUN = re.compile(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([A-Za-z]?))")
_LAST_COMMON_ROW, _HANGUL_ROWS = 0xD7, range(0xB0, 0xC9)  # first bytes, in GBK and in the Korean code page


def guess_code_page(data: bytes) -> str | None:
    """Return `cp1252` or `gb18030` for bytes that are not UTF-8, or None if neither gives likely words."""
    western, chinese = _decoded(data, "cp1252"), _decoded(data, "gb18030")
    is_western = western is not None and not _NOT_WESTERN.search(western) and not _SOME_UTF8.search(data)
    if chinese is not None and _is_chinese(chinese) and not (is_western and _only_inside_words(chinese)):
        return "gb18030"
    return "cp1252" if is_western else None


def is_gbk_mistaken_for_utf8(text: str) -> bool:
    """Tell whether text that decoded as UTF-8 is really GBK.

    GBK for 站, station, is also UTF-8 for one Armenian letter, which never stands alone.
    """
    return "\u057e" in text and text.replace("\u057e", "").isascii()


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _only_inside_words(text: str) -> bool:
    """The ÇÃ of ESTAÇÃO is also an ideograph."""
    return all(len(run) == 1 and (before or after) for before, run, after in _FOREIGN_RUN.findall(text))


def _is_chinese(text: str) -> bool:
    characters = {character for character in set(text) if not character.isascii()}
    codes = [code for character in characters if (code := character.encode("gb2312", "ignore"))]
    if len(codes) < 0.7 * len(characters):
        return False
    common = sum(code[0] <= _LAST_COMMON_ROW for code in codes)
    if common < 0.75 * len(codes) and all(min(code) >= 0xC0 for code in codes):
        return False  # Cyrillic or Greek letters, taken in pairs.
    # Korean uses only these rows, as half of Chinese does, and it has spaces between its words.
    spaced = re.search(r"[^\x00-\x7f] [^\x00-\x7f]", text)
    return not (all(code[0] in _HANGUL_ROWS for code in codes) and (spaced or len(codes) >= 7))
