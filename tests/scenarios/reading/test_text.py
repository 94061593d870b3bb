import pytest

from scenarios import ScenarioError, load_scenario
from tests.scenarios.support import BASE

TEXT = BASE + "name: São João\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings_and_line_ends_read_alike(tmp_path, encoding, line_end):
    path = tmp_path / "day.yaml"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert load_scenario(path).name == "São João"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1252") for name in ("São João", "ESTAÇÃO", "Pääkatu", "Größe", "Île d\u2019Œuf", "Å")),
        *((name, "gbk") for name in ("中石化加油站", "北京", "92号汽油", "A区", "B站", "渝北 南岸")),
    ],
)
def test_a_code_page_is_read_and_the_guess_is_shown(tmp_path, name, encoding):
    path = tmp_path / "day.yaml"
    path.write_bytes(f"{BASE}name: {name}\n".encode(encoding))
    scenario = load_scenario(path)
    (warning,) = scenario.warnings
    assert (scenario.name, warning.where.line) == (name, 15)
    assert name.split()[0] in warning.cause


@pytest.mark.parametrize(
    "name",
    [
        "Заправка".encode("cp1251"),
        "給油所".encode("cp932"),
        "서울 주유소".encode("cp949"),
        "Łódź".encode("cp1250"),
        "São".encode() + " João".encode("cp1252"),
    ],
)
def test_another_code_page_or_a_mixture_is_refused_at_its_line(tmp_path, name):
    path = tmp_path / "day.yaml"
    path.write_bytes(f"{BASE}name: ".encode() + name)
    with pytest.raises(ScenarioError, match=r"day\.yaml:15: not UTF-8.*save the file as UTF-8"):
        load_scenario(path)


def test_a_base_has_its_own_encoding(tmp_path):
    (tmp_path / "base.yaml").write_bytes(BASE.replace("S1", "加油站").encode("gbk"))
    (tmp_path / "day.yaml").write_text("extends: base.yaml\nstations: [{id: 加油站, priority: 3}]", "utf-16")
    assert load_scenario(tmp_path / "day.yaml").stations["加油站"].priority == 3


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(ScenarioError, match="cannot read"):
        load_scenario(tmp_path)
