"""The choice between Numba's private parts and its public interface, and the name of the cache."""

import ast
import os
import re
import subprocess
import sys
from inspect import ismodule
from pathlib import Path

import numba
import pytest

from optimizer.jit import compiler, numba_public

ROOT = Path(__file__).parents[2]
NEW_RELEASE = "import numba.core.codegen, os\nnumba.__version__ = '9.0.0'\n"
has_private_parts = pytest.mark.skipif(compiler.ADAPTER is numba_public, reason="the fallback is in use")


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.delenv("TANKROUTE_NUMBA", raising=False)
    monkeypatch.setenv("TANKROUTE_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiler, "_cache_folder", compiler._cache_folder.__wrapped__)


def probed(**environment):
    """The adapter with which a new run passes the probe."""
    code = "from optimizer.jit import compiler, probe; probe.check(); print(compiler.ADAPTER.__name__)"
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, env=os.environ | environment, cwd=ROOT, text=True).strip()


def test_the_fallback_can_be_forced():
    assert probed(TANKROUTE_NUMBA="public") == "optimizer.jit.numba_public"


def test_a_misspelt_choice_is_refused(monkeypatch):
    monkeypatch.setenv("TANKROUTE_NUMBA", "publik")
    with pytest.raises(ValueError, match="must be private or public"):
        compiler._interface()


def test_a_release_that_lacks_a_private_part_gets_the_fallback(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(NEW_RELEASE + "del numba.core.codegen.JITCodeLibrary")
    path = os.pathsep.join([str(tmp_path), *sys.path])
    assert probed(PYTHONPATH=path) == "optimizer.jit.numba_public"


@has_private_parts
@pytest.mark.parametrize(
    ("change", "expected"),
    [("", "private"), ("numba.core.codegen.JITCodeLibrary.finalize = lambda self: os._exit(9)", "public")],
    ids=["works", "dies while compiling"],
)
def test_a_new_release_is_probed_once(tmp_path, monkeypatch, change, expected):
    (tmp_path / "sitecustomize.py").write_text(NEW_RELEASE + change)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba, "__version__", "9.0.0")
    assert compiler._interface() == expected
    monkeypatch.delattr(compiler, "_probe_passes")
    assert compiler._interface() == expected


def test_a_probe_that_cannot_start_is_tried_again(tmp_path, monkeypatch):
    monkeypatch.setattr(numba, "__version__", "9.0.0")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert compiler._interface() == "public"
    monkeypatch.setattr(compiler, "_probe_passes", lambda: True)
    assert compiler._interface() == "private"


def test_a_tested_release_is_not_probed(monkeypatch):
    monkeypatch.setattr(numba, "__version__", f"{compiler.TESTED_RELEASES[0]}.7")
    monkeypatch.delattr(compiler, "_probe_passes")
    assert compiler._interface() == "private"


@pytest.mark.parametrize("source", ["kernel/rng.py", "kernel/moves/ruin.py", "problem.py", "tuning.py"])
def test_a_change_to_any_source_of_the_kernel_moves_the_cache(tmp_path, monkeypatch, source):
    (tmp_path / "kernel" / "moves").mkdir(parents=True)
    monkeypatch.setattr(compiler, "__file__", str(tmp_path / "jit" / "compiler.py"))
    (tmp_path / source).write_text("SIZE = 1")
    before = compiler._cache_folder()
    (tmp_path / source).write_text("SIZE = 2")
    assert compiler._cache_folder() != before


@pytest.mark.parametrize("folder", ["kernel", "baselines/decoder"])
def test_the_cache_is_named_after_all_that_compiled_code_imports(folder):
    package = ROOT / "optimizer"
    covered = {source for pattern in compiler.KERNEL_SOURCES for source in package.glob(pattern)}
    covered |= set((package / folder).glob("*.py"))  # the files beside an entry point name its entry
    imported = set()
    for source in (package / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("optimizer"):
                module = __import__(node.module, fromlist=[name.name for name in node.names])
                values = (getattr(module, name.name) for name in node.names)
                imported |= {Path((value if ismodule(value) else module).__file__) for value in values}
    assert package / "problem.py" in imported
    assert imported <= covered


@has_private_parts
def test_constants_do_not_compile_a_function_again():
    add = compiler.compiled(lambda one, other: one + other)
    assert compiler.entry_point(lambda number: add(number, 1) + add(2, number))(10) == 23
    assert len(add.dispatcher.signatures) == 1


def test_the_fallback_lets_one_entry_point_call_another(monkeypatch):
    monkeypatch.setattr(compiler, "ADAPTER", numba_public)

    @compiler.entry_point
    def double(number):
        return 2 * number

    assert compiler.entry_point(lambda number: double(number) + 1)(10) == 21


def test_one_file_reaches_into_numba():
    inside = re.compile(r"numba\.core\b(?! import event\b)|from numba import .*\bcore\b|\b_nrt\b")
    sources = (
        path for package in ("optimizer", "scenarios", "sim") for path in (ROOT / package).rglob("*.py")
    )
    assert [path.name for path in sources if inside.search(path.read_text("utf-8"))] == ["numba_private.py"]


def test_the_kernel_runs_as_plain_python_for_a_debugger():
    script = (
        "from tests.optimizer.test_large_plans import *\n"
        "problem = on_a_plane(np.array([(0, 0), (3, 4), (6, 8)]), [truck(2)])\n"
        "print(solve(problem, Budget(20), np.random.SeedSequence(0)).front[0].score.cost)"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, check=True
    )
    assert float(done.stdout) == pytest.approx(20)  # 5 to the first, 5 more, and 10 back
