import pytest

from sim.report import page


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Loads a template as a new run would, and tells whether it had to be compiled."""
    monkeypatch.setenv("TANKROUTE_CACHE_DIR", str(tmp_path / "cache"))

    def load():
        environment, sources = page.environment.__wrapped__(), []
        compile_source = environment.compile
        environment.compile = lambda *given: sources.append(given) or compile_source(*given)
        assert "body" in environment.get_template("base.html").blocks
        return bool(sources)

    return load


def test_a_template_is_compiled_once_and_again_if_its_entry_is_damaged(compiled, tmp_path):
    assert [compiled(), compiled()] == [True, False]
    (entry,) = tmp_path.glob("cache/*/*")
    entry.write_bytes(entry.read_bytes()[:-20])
    assert [compiled(), compiled()] == [True, False]


def test_a_cache_that_cannot_be_made_is_no_error(compiled, tmp_path):
    (tmp_path / "cache").touch()
    assert [compiled(), compiled()] == [True, True]
