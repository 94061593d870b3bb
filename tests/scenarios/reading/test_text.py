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


def test_a_code_page_is_refused_at_its_first_odd_line(tmp_path):
    path = tmp_path / "day.yaml"
    path.write_bytes(TEXT.encode("cp1252"))
    with pytest.raises(ScenarioError, match=r"day\.yaml:15: not UTF-8"):
        load_scenario(path)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(ScenarioError, match="cannot read"):
        load_scenario(tmp_path)
