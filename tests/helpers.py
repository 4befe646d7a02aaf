"""Ways to call the command line in tests."""

import contextlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from optimizer._cli.main import execute

ROOT = Path(__file__).parent.parent
STUDIES = ROOT / "studies"


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str

    @property
    def json(self):
        """Return standard output, which must be one strict JSON object."""
        assert self.stdout, self.stderr
        return strict_json(self.stdout)


def strict_json(text):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def cli(*arguments, cwd="."):
    """Run `mechopt ARGUMENTS` in this process. What would be a traceback is raised."""
    stdout, stderr = io.StringIO(), io.StringIO()
    with contextlib.chdir(cwd), contextlib.redirect_stdout(stdout), contextlib.redirect_stderr(stderr):
        status = execute([str(argument) for argument in arguments])
    return Outcome(status, stdout.getvalue(), stderr.getvalue())


def spawn(*arguments, env=None, **options):
    """Start `mechopt ARGUMENTS` as a process of its own. `env` adds to the environment; `options` go to Popen."""
    return subprocess.Popen(
        [sys.executable, "-m", "optimizer", *map(str, arguments)],
        env=os.environ | {name: str(value) for name, value in (env or {}).items()},
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"} | options,
    )


def finish(process, timeout=300):
    """Wait for a spawned process, and kill it if it takes too long."""
    try:
        stdout, stderr = process.communicate(timeout=timeout)
    finally:
        process.kill()
    return Outcome(process.returncode, stdout, stderr)
