"""Python processes that start quickly, being forked from one that has imported the libraries.

Each imports seaecho afresh. A test of what seaecho imports, or of how it exits, needs `subprocess`.
"""

import gc
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
_CONTEXT.set_forkserver_preload(
    [
        *("dask.array", "distributed", "netCDF4", "numba.np.arraymath", "numba.np.linalg", "pint"),
        *("pydantic.main", "pyproj", "pytest", "scipy.fft", "scipy.interpolate", "scipy.special"),
        *("shapely", "typer", "xarray", "zarr"),
    ]
)


class Forked:
    """`python -c code ...` or `python -m module ...`, with the methods of a `subprocess.Popen`."""

    def __init__(self, *arguments, cwd=".", env=None, output=(os.devnull, None)):
        job = list(map(str, arguments)), Path(cwd).resolve(), dict(env or os.environ), output
        self._process = _CONTEXT.Process(target=_run, args=job)
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        return self.poll()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.wait()


def python(*arguments, cwd=".", **variables):
    """Run a `Forked` process with these environment variables, and require that it succeeds."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "stdout"), Path(folder, "stderr")
        with Forked(*arguments, cwd=cwd, env=os.environ | variables, output=output) as job:
            status = job.wait()
        done = subprocess.CompletedProcess(
            arguments, status, *(p.read_text("utf-8") for p in output)
        )
    assert status == 0, done.stdout + done.stderr
    return done


def _run(arguments, folder, environment, output):
    import numba

    gc.freeze()  # or else the collector would touch, and so copy, the memory of every import
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    numba.config.reload_config()
    sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    for number, path in enumerate(output, 1):
        if path:
            os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), number)
    flag, program, *rest = arguments
    sys.argv = [flag, *rest]
    if flag == "-m":
        runpy.run_module(program, run_name="__main__", alter_sys=True)
    else:
        exec(program, {"__name__": "__main__"})
