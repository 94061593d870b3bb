import pytest

from scenarios.faults.errors import Findings, Location
from scenarios.reading.yaml_tree import read_yaml
from tests.scenarios.support import BASE, fault


def read(text):
    return read_yaml(text, lambda line: Location("f", line), Findings())


def test_scalars_stay_as_typed():
    assert read("{92: [010, NO, 10:30, 1.50, 'null', ~]}") == {
        "92": ["010", "NO", "10:30", "1.50", "null", None]
    }


def test_own_keys_win_over_merged_ones_and_earlier_sources_over_later():
    tree = read("a: &a {p: 1, q: 1}\nb: &b {q: 2, r: 2}\nc: {<<: [*a, *b], p: 3}")
    assert tree["c"] == {"p": "3", "q": "1", "r": "2"}
    assert tree["c"].places["r"].line == 2


def test_a_repeated_key_names_both_lines():
    message = fault(text=BASE + "name: a\nname: b\n")
    assert message.startswith("day.yaml:16: 'name' is repeated")
    assert message.endswith("day.yaml:15")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("name: !!python/name:os.getcwd ''", "tag"),
        ("name: a: b", "not valid YAML"),
        ("\tname: a", "not tabs"),
        ("name: \u201cPier #4\u201d", "curly quote"),
        ("name: \u201cFlood: day 2\u201d", "curly quote"),
        ("penalties: {late_per_hour: 1,5}", "1,5 as two values"),
        ("compartments: [1,500, 1,500]", "1,500 as two values"),
        ("name: a\x07", "unprintable"),
        ("name: *nowhere", "*nowhere"),
        ("name: &loop [*loop]", "*loop"),
        ("--- {name: a}", "second YAML document"),
        ("[a]: b", "key must be text"),
        ("name: " + "[" * 99 + "]" * 99, "levels deep"),
    ],
)
def test_what_cannot_be_read_is_refused_at_its_line(line, cause):
    message = fault(text=f"{BASE}{line}\n")
    assert message.startswith("day.yaml:15: ")
    assert cause in message


def test_aliases_cannot_expand_without_bound():
    levels = [f"l{n}: &l{n} [{', '.join([f'*l{n - 1}'] * 10)}]" for n in range(1, 9)]
    assert "aliases expand" in fault(text="\n".join(["l0: &l0 a", *levels]))


def test_what_a_word_processor_changes_reads_as_typed():
    pasted = "a:\n\xa0\xa0\u201c92\u201d:\xa0[\u201c08:00\u201d, \u2018Sa\u0303o\u2019,\tS\u200b1]"
    assert read(pasted) == {"a": {"92": ["08:00", "São", "S1"]}}


def test_curly_quotes_inside_a_text_stay():
    text = "\u201cOld\u201d bridge, or \u201cnew\u201d"
    assert read(text) == text


def test_numbers_may_follow_a_comma_without_a_space():
    assert read("{compartments: [1500,500,500], minutes: [60,240],b: 1}")["minutes"] == ["60", "240"]
