"""The command leaves idle modules unloaded, and they still work for whoever uses them."""

import subprocess
import sys

SCRIPT = """
import sys
from sim.cli.idle_imports import LoadedWhenUsed

sys.meta_path.insert(0, LoadedWhenUsed())
import numpy as np
from scipy.sparse import csgraph

print([name for name in ("scipy.linalg", "numpy.f2py.rules") if name in sys.modules])
from numpy.polynomial import Polynomial
from numpy.testing import assert_array_equal

assert_array_equal(np.fft.fft([1, 1]), [2, 0])
print(Polynomial([1, 2])(3), [csgraph.laplacian(np.array([[0, n], [n, 0]])).tolist() for n in (1, 2)])
"""


def test_idle_modules_load_only_when_used():
    loaded, results = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).splitlines()
    assert loaded == "[]"
    assert results == "7.0 [[[1, -1], [-1, 1]], [[2, -2], [-2, 2]]]"
