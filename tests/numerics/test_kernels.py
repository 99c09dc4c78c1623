"""The kernels' cache, in processes of their own."""

import os
import subprocess
import sys

SCRIPT = "import numpy; from onboard.conditioning.resample import unwrap; print(unwrap(*numpy.ones((2, 2))))"
SCRIPT += "; import sys; print(*sys.modules, file=sys.stderr)"
# Root may write anywhere, so the two usual places are put out of numba's reach, as a read-only install has them.
READ_ONLY = "from numba.core import caching; del caching.CacheImpl._locator_classes[1:]; "


def compiles(script, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    result = subprocess.run([sys.executable, "-c", script], env=inherited | environment, capture_output=True, text=True)
    assert result.stdout == "[1. 1.]\n", result.stderr
    compiled = "compiling" in result.stderr
    assert compiled == ("numba.np.arraymath" in result.stderr), "only a compilation should import the compiler"
    return compiled


def test_a_torn_cache_is_made_again(tmp_path):
    assert compiles(SCRIPT, NUMBA_CACHE_DIR=str(tmp_path))
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:100])
    assert [compiles(SCRIPT, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2)] == [True, False]


def test_with_nowhere_else_to_write_it_caches_in_a_private_folder(tmp_path):
    assert [compiles(READ_ONLY + SCRIPT, TMPDIR=str(tmp_path)) for _ in range(2)] == [True, False]
    assert [folder.stat().st_mode & 0o777 for folder in tmp_path.iterdir()] == [0o700]
