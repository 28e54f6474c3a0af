"""What scripts/run and scripts/test do: bring .venv up to date, then become the program.

It uses the standard library alone.
"""

import fcntl
import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = str(VENV / "bin" / "python")
RUN_LOCK, TEST_LOCK = "requirements.lock", "requirements-dev.lock"


def main(task: str, *arguments: str) -> None:
    # As an exception, the signal also ends the installer that is running.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    with Path(__file__).open() as only_one_at_a_time:
        fcntl.flock(only_one_at_a_time, fcntl.LOCK_EX)
        set_up(RUN_LOCK if task == "run" else TEST_LOCK)
    environment = {**os.environ, "PATH": f"{VENV / 'bin'}{os.pathsep}{os.environ.get('PATH', '')}"}
    if task == "run":
        environment["SIMPLEXD_DATA_DIR"] = os.environ.get("SIMPLEXD_DATA_DIR") or f"{ROOT}/.data"
        os.execve(PYTHON, [PYTHON, str(VENV / "bin" / "simplexd"), "up", *arguments], environment)
    os.chdir(ROOT)
    os.execve(PYTHON, [PYTHON, "-m", "pytest", *arguments], environment)


def set_up(lock: str) -> None:
    if not has_pip():
        say(f"Making a virtual environment in {VENV}")
        advice = "On Debian and Ubuntu, install the package python3-venv."
        run([sys.executable, "-m", "venv", "--clear", str(VENV)], advice)
    stamp = VENV / "installed.sha256"
    # The tests' lock file holds all that the service's does.
    if stamp.exists() and stamp.read_text() in (fingerprint(lock), fingerprint(TEST_LOCK)):
        return
    say(f"Installing {lock}. The first time, this takes a minute or two.")
    stamp.unlink(missing_ok=True)
    install = [
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--no-deps",
    ]
    advice = "Check the network, and run this again."
    run([*install, "--requirement", str(ROOT / lock)], advice)
    run([*install, "--editable", str(ROOT)], advice)
    stamp.write_text(fingerprint(lock))


def has_pip() -> bool:
    """False too for an environment that is half made, or whose interpreter has been removed."""
    return Path(PYTHON).exists() and any(VENV.glob("lib/python*/site-packages/pip"))


def fingerprint(lock: str) -> str:
    """Changes with the dependencies, and when the checkout is moved."""
    parts = (os.fsencode(ROOT), (ROOT / lock).read_bytes(), (ROOT / "pyproject.toml").read_bytes())
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def run(command: list[str], advice: str) -> None:
    if subprocess.run(command, stdout=sys.stderr, check=False).returncode != 0:
        sys.exit(f"Setting up {VENV} failed. {advice}")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
