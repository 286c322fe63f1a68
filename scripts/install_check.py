"""Install the wheel, the sdist and the git repository, each into a clean environment, and use them.

The wheel and the repository are then used again with every extra, each package at the least
version that pyproject.toml allows. The repository is built with the least maturin too. Python and
Rust are those that run this script and that PATH finds, so put the oldest there to try them.

The git route installs the last commit; the others, the working tree. All three builds share
CARGO_TARGET_DIR, by default target/install-check, so that the dependencies compile once.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    # maturin installs it.
    import tomli as tomllib

ROOT = Path(__file__).resolve().parents[1]
SDIST_ENTRIES = {
    *("Cargo.lock", "Cargo.toml", "LICENSE", "PKG-INFO", "README.md", "pyproject.toml"),
    *("python", "src", "docs", "notebooks", "tests", "benchmarks", "scripts"),
    *("Makefile", "rustfmt.toml"),
}
ENVIRONMENT = {
    "CARGO_TARGET_DIR": str(ROOT / "target" / "install-check"),
    **{name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
}


def main() -> None:
    check_rust_version()
    with tempfile.TemporaryDirectory(prefix="facloc-install-") as name:
        folder = Path(name)
        run(ROOT, sys.executable, "-m", "maturin", "sdist", "--out", folder)
        (sdist,) = folder.glob("*.tar.gz")
        inspect(sdist)
        build = ("build", "--release", "--locked", "--quiet", "--out", folder)
        run(ROOT, sys.executable, "-m", "maturin", *build)
        (wheel,) = folder.glob("*-abi3-*.whl")
        for route, source in {
            "wheel": wheel,
            "sdist": sdist,
            "git": f"git+{ROOT.as_uri()}",
        }.items():
            began = time.perf_counter()
            # Cargo goes by file times, and would take the sdist's old files as already compiled.
            run(ROOT, "cargo", "clean", "--quiet", "--release", "--package", "facloc")
            install_and_use(source, folder / route, at_minimum=route != "sdist")
            print(f"{route}: passed in {time.perf_counter() - began:.0f} s", flush=True)


def check_rust_version() -> None:
    """No crate may need a newer Rust than Cargo.toml declares."""
    command = ["cargo", "metadata", "--format-version", "1", "--all-features", "--locked"]
    packages = json.loads(subprocess.check_output(command, cwd=ROOT))["packages"]
    needs = {
        package["name"]: tuple(map(int, package["rust_version"].split(".")[:2]))
        for package in packages
        if package["rust_version"]
    }
    if newer := sorted(name for name, version in needs.items() if version > needs["facloc"]):
        sys.exit(f"these crates need a newer Rust than Cargo.toml declares: {', '.join(newer)}")
    rust = subprocess.check_output(["rustc", "--version"], text=True).split()[1]
    print(f"building with Rust {rust} and Python {sys.version.split()[0]}", flush=True)


def least_versions() -> tuple[list[str], list[str]]:
    """What facloc and its extras need, and what its build needs, pinned to the least allowed."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project = declared["project"]
    extras = [need for needs in project["optional-dependencies"].values() for need in needs]
    groups = [*project["dependencies"], *extras], declared["build-system"]["requires"]
    use, build = ([re.sub(r">=([\d.]+).*", r"==\1", need) for need in needs] for needs in groups)
    return use, build


def inspect(sdist: Path) -> None:
    """The sdist holds the tracked sources, and nothing that git does not track."""
    with tarfile.open(sdist) as archive:
        files = {member.name.partition("/")[2] for member in archive if member.isfile()}
    listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    tracked = listing.split("\0")
    wanted = {path for path in tracked if path.partition("/")[0] in SDIST_ENTRIES} | {"PKG-INFO"}
    if files != wanted:
        sys.exit(f"the sdist lacks {sorted(wanted - files)}, and adds {sorted(files - wanted)}")
    print(f"sdist: {len(files)} files, {sdist.stat().st_size / 1e6:.1f} MB", flush=True)


def install_and_use(source: Path | str, folder: Path, *, at_minimum: bool) -> None:
    folder.mkdir()
    run(folder, sys.executable, "-m", "venv", "env")
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = scripts / "python"
    install = (python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    for_use, for_build = least_versions()
    options = ["--no-cache-dir"]
    if at_minimum:
        run(folder, *install, *for_build)
        options.append("--no-build-isolation")
    run(folder, *install, *options, source, path=scripts)
    run(folder, python, "-I", ROOT / "scripts" / "use_installed.py")
    if at_minimum:
        run(folder, *install, *for_use)
        run(folder, python, "-I", ROOT / "scripts" / "use_extras.py")


def run(folder: Path, *command: Path | str, path: Path | None = None) -> None:
    """`path` is searched first for programs."""
    searched = os.pathsep.join(map(str, filter(None, [path, ENVIRONMENT["PATH"]])))
    if subprocess.run(command, cwd=folder, env=ENVIRONMENT | {"PATH": searched}).returncode:
        sys.exit(f"failed: {' '.join(map(str, command))}")


if __name__ == "__main__":
    main()
