"""Set up snowlib in a private environment, .venv, and run one of these:

python start.py reproduce [...]   execute the notebooks, and score them against the paper
python start.py lab [...]         open JupyterLab on the notebooks
python start.py test              run every check
python start.py COMMAND [...]     any other `snowlib` command, such as solve or plot
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

CHECKS = [
    "ruff check",
    "ruff format --check",
    "mypy",
    "lint-imports",
    "pytest -n 2 --dist worksteal",
    "pytest -n 2 --dist loadscope --nbval --nbval-current-env notebooks",
]


def run(*arguments: str, cwd: "Path | None" = None) -> None:
    """Run a module in the environment, and exit if it fails."""
    environment = {**os.environ, "PATH": f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"}
    # import-linter has a script and no `__main__`.
    script = arguments[0] == "lint-imports"
    command = [str(PYTHON.with_name(arguments[0]))] if script else [str(PYTHON), "-m", *arguments]
    child = subprocess.Popen(command, cwd=cwd, env=environment)
    while child.returncode is None:
        try:
            child.wait()
        except KeyboardInterrupt:  # the child got it too, and knows how to stop
            continue
    if child.returncode:
        sys.exit(child.returncode)


def install(extras: str) -> None:
    """Install the project, unless this very pyproject.toml is already installed from here."""
    state = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / "installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text().startswith(state + extras):
        return
    print("Setting up .venv; the first time, this takes about a minute.", file=sys.stderr)
    try:
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("Python could not make an environment. On Debian or Ubuntu, install python3-venv.")
    run("pip", "install", "--quiet", "--editable", f".{extras}", cwd=ROOT)
    stamp.write_text(state + extras)


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"snowlib needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
    elif arguments[0] == "test":
        install("[test]")
        os.environ["OMP_NUM_THREADS"] = "1"  # tests run side by side, and BLAS threads would fight
        for check in CHECKS:
            print(f"\n== {check}", flush=True)
            run(*check.split(), cwd=ROOT)
    else:
        install("")
        run("snowlib", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
