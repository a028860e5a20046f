"""Runs an outside SAT solver on a file, and leaves nothing of it behind."""

import os
import shlex
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ternkit.errors import InputError, LimitError
from ternkit.workers import die_with_parent


def run_external(
    command: str, dimacs: str, deadline: float | None, *, proof: bool = False
) -> tuple[bytes, bytes | None]:
    """The solver's answer as it wrote it, and its proof if one was asked for.

    The command is split into words, and no shell sees it. `{cnf}`, `{model}` and `{proof}` stand
    for files. Without `{cnf}` the formula's file comes last, and after it that of the proof.
    """
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"--external: {str(error).lower()}") from None
    if not words:
        raise InputError("--external needs a command")
    if "{cnf}" not in command:
        words.append("{cnf}")
    if Path(words[0]).name.startswith(("minisat", "glucose")) and "{model}" not in command:
        words.append("{model}")  # These print no model unless given a file for it.
    if proof and "{proof}" not in command:
        if "{model}" in words:
            raise InputError("say where this solver takes the proof's file, with {proof}")
        words.append("{proof}")
    with TemporaryDirectory(prefix="ternkit-") as folder:
        files = {name: Path(folder, name) for name in ("cnf", "model", "proof", "out", "err")}
        files["cnf"].write_text(dimacs, encoding="utf-8")
        for name in ("cnf", "model", "proof"):
            words = [word.replace(f"{{{name}}}", str(files[name])) for word in words]
        code = _wait_for(words, files["out"], files["err"], deadline)
        if code not in (0, 10, 20):
            said = files["err"].read_text(errors="replace").strip().rpartition("\n")[2]
            raise InputError(f"{words[0]} failed with code {code}{': ' * bool(said)}{said[:200]}")
        answer = files["model"] if files["model"].exists() else files["out"]
        return answer.read_bytes(), files["proof"].read_bytes() if files["proof"].exists() else None


def _wait_for(words: list[str], out: Path, err: Path, deadline: float | None) -> int:
    with out.open("wb") as stdout, err.open("wb") as stderr:
        try:
            process = subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
                preexec_fn=die_with_parent,
            )
        except OSError as error:
            raise InputError(f"cannot run {words[0]}: {error.strerror}") from None
    try:
        return process.wait(None if deadline is None else deadline - time.monotonic())
    except subprocess.TimeoutExpired:
        raise LimitError("no answer in time; raise --timeout") from None
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
