"""The released commit's source, for measuring today's code beside it."""

import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

COMMIT = "81edffb"
PROJECT = Path(__file__).resolve().parent.parent


def checkout() -> Path:
    """A folder that holds the released commit. It is unpacked from the project's git history once, and then kept."""
    folder = Path(tempfile.gettempdir()) / f"seastate-{COMMIT}-{PROJECT.stat().st_uid}"
    if not folder.is_dir():
        archive = _archive()
        with tempfile.TemporaryDirectory() as scratch, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
            tar.extractall(Path(scratch) / COMMIT, filter="data")
            try:
                (Path(scratch) / COMMIT).rename(folder)  # in one step, so that half a checkout is never found
            except OSError:
                if not folder.is_dir():  # or else another benchmark was quicker
                    raise
    return folder


def _archive() -> bytes:
    need = f"The benchmarks compare with commit {COMMIT}, so they need git and a clone with its whole history"
    try:
        return subprocess.run(["git", "-C", PROJECT, "archive", COMMIT], capture_output=True, check=True).stdout
    except FileNotFoundError:
        raise SystemExit(f"{need}: git is not installed.") from None
    except subprocess.CalledProcessError as error:
        raise SystemExit(f"{need}: {error.stderr.decode().strip()}") from None
