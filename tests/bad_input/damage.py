"""Damages valid files as users' files get damaged. Each function depends only on its input and on `rng`."""

import copy
import json
import math
import re
from xml.etree import ElementTree

NUMBERS = [0, -1, 1, 2, 0.5, -0.0, 1e-320, 1e-9, 999, 10**9, 1e12, 1e308, -1e308, 2**63, 10**400]
NOT_FINITE = [math.nan, math.inf, -math.inf]
TEXTS = [
    *("", " ", "x", "n/a", "#N/A", "-", "null", "true", "NaN", "inf", "1e999", "1,5", "1.500", "12 km", "²"),
    *("0:00", "24:00", "999:59", "8:60", "-1:00", "8 pm", "2026-02-30", "03/04/2026", "Europe", "a/b", ".."),
    *("0001-01-01", "9999-12-31", "0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00"),
    *("São João", "加油站", "two\nlines", "a.b", "[1, 2]", "[]", "x" * 300, "9" * 5000),
]
CONTAINERS = [None, True, False, [], {}, [[]], [None], ["x"], [1, 2], {"x": 1}]
CHARACTERS = "\0\t\n\r \"'#,;:=.-+*&!%\\/[]{}<>09eé\x1a\x85\xa0\u2028\ufeff\u201c\uff1a"
ENCODINGS = "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252", "cp437", "gbk", "shift_jis"
WORD = re.compile(r"[\w.+-]+")


def wrong_value(rng):
    return copy.deepcopy(rng.choice(rng.choice([NUMBERS, NUMBERS + NOT_FINITE, TEXTS, TEXTS, CONTAINERS])))


def wrong_text(rng):
    return str(rng.choice(rng.choice([NUMBERS + NOT_FINITE, TEXTS])))


def misspell(word, rng):
    at = rng.randrange(len(word) + 1)
    return rng.choice([word[:at] + word[at + 1 :], word[:at] + "s" + word[at:], word.swapcase(), f"{word} "])


def damage_list(items, rng):
    """Drop, repeat or swap an item, or cut the list short, in place."""
    if not items:
        return
    at, other = rng.randrange(len(items)), rng.randrange(len(items))
    match rng.randrange(4):
        case 0:
            del items[at]
        case 1:
            items.insert(at, copy.deepcopy(items[at]))
        case 2:
            items[at], items[other] = items[other], items[at]
        case 3:
            del items[at:]


def entries(data, path=()):
    """Yield the parent, the key and the path of every value in nested dicts and lists."""
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in keys:
        yield data, key, (*path, key)
        yield from entries(data[key], (*path, key))


def damage_data(data, rng):
    """Return a copy of JSON data with one to three values or keys damaged."""
    data = copy.deepcopy(data)
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        if not (found := list(entries(data))):
            break
        (parent, key, _), (other_parent, other_key, _) = rng.choice(found), rng.choice(found)
        match rng.randrange(8), parent[key]:
            case ((0 | 1), _) if isinstance(parent, list):
                damage_list(parent, rng)
            case 0, _:
                del parent[key]
            case 1, _:
                parent[misspell(key, rng)] = parent.pop(key)
            case 2, _:
                parent[key] = copy.deepcopy(other_parent[other_key])
            case ((3 | 4), str(text)):
                parent[key] = damage_words(text, rng)
            case ((3 | 4), int() | float()):
                parent[key] = rng.choice(NUMBERS)
            case _:
                parent[key] = wrong_value(rng)
    return data


def damage_rows(rows, rng):
    """Return a copy of a table with a cell, a row or a whole column damaged."""
    rows = copy.deepcopy(rows)
    row, column = rng.choice(rows), rng.randrange(len(rows[0]))
    match rng.randrange(8):
        case 0:
            damage_list(rows, rng)
        case 1:
            damage_list(row, rng)
        case 2:
            columns = list(zip(*rows, strict=True))
            damage_list(columns, rng)
            rows = [list(cells) for cells in zip(*columns, strict=True)]
        case 3 | 4:
            row[column] = damage_words(str(row[column]), rng)
        case _:
            row[column] = rng.choice(rng.choice([NUMBERS + NOT_FINITE, TEXTS]))
    return rows


def damage_xml(text, rng):
    """Return well-formed XML with one element, attribute or text damaged."""
    root = ElementTree.fromstring(text)
    element = rng.choice(list(root.iter()))
    name = rng.choice(sorted(element.attrib) or [None])
    match rng.randrange(8):
        case 0:
            namespace, brace, tag = element.tag.rpartition("}")
            element.tag = namespace + brace + (misspell(tag, rng).strip() or "x")
        case 1 | 2:
            parent = rng.choice([each for each in root.iter() if len(each)])
            damage_list(children := list(parent), rng)
            parent[:] = children
        case 3 if name:
            del element.attrib[name]
        case 4 | 5 | 6 if name and not (element.text or "").strip():
            element.set(name, rng.choice([wrong_text(rng), damage_words(element.get(name), rng)]))
        case _:
            element.text = rng.choice([wrong_text(rng), damage_words(element.text or "", rng)])
    return ElementTree.tostring(root, encoding="unicode")


def damage_words(text, rng):
    """Replace or misspell one word or number, add a stray character, or cut the text short."""
    at, words = rng.randrange(len(text) + 1), list(WORD.finditer(text))
    kind = rng.randrange(6)
    if kind == 0:
        return text[:at]
    if kind == 1 or not words:
        return text[:at] + rng.choice(CHARACTERS) + text[at + rng.randrange(2) :]
    word = rng.choice(words)
    new = rng.choice([wrong_text(rng), wrong_text(rng), misspell(word[0], rng), rng.choice(words)[0]])
    return text[: word.start()] + new + text[word.end() :]


def damage_bytes(data, rng):
    """Cut the bytes short, change or add one, or lose or blank a block of them."""
    at, length = rng.randrange(len(data) + 1), rng.randrange(1, 40)
    byte = bytes([rng.randrange(256)])
    return data[:at] + rng.choice(
        [
            b"",
            byte + data[at + 1 :],
            byte + data[at:],
            data[at + length :],
            bytes(length) + data[at + length :],
        ]
    )


def damage_text(text, rng):
    """Return the bytes of a text file that is damaged in its lines, its words, its encoding or its bytes."""
    match rng.randrange(8):
        case 0 | 1:
            damage_list(lines := text.splitlines(keepends=True), rng)
            return "".join(lines).encode()
        case 2:
            return text.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(
                rng.choice(ENCODINGS), "replace"
            )
        case 3:
            return damage_bytes(text.encode(rng.choice(["utf-8", "utf-8", "utf-16"])), rng)
    return damage_words(text, rng).encode()


def damage_file(data, write, damage_structure, rng):
    """Return the bytes of `write(data)`, damaged in structure two times in three, and otherwise as text."""
    if rng.randrange(3):
        return write(damage_structure(data, rng)).encode()
    return damage_text(write(data), rng)


def damage_json(data, rng):
    return damage_file(data, lambda value: json.dumps(value, indent=1, ensure_ascii=False), damage_data, rng)
