"""Compiles each package's `kernel.py` with Cython. Without a compiler, the install goes on."""

import ast
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

NATIVE = "fzn_bee.native"
NATIVE_IN_C = """\
from cython cimport ccall, cclass, cfunc, compiled, declare, final, inline
from cython cimport bint as bool, longlong as i64
ctypedef long long[::1] Words
ctypedef double[::1] Reals
"""
DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "auto_pickle": False,
}


def joined(module: str, package: str, seen: set[str]) -> str:
    """A module's source, after those within `package` that it imports.

    In one unit, classes call and inline one another's methods with no `.pxd` file to maintain.
    """
    if module in seen:
        return ""
    seen.add(module)
    text = Path(*module.split(".")).with_suffix(".py").read_text("utf-8")
    lines, before = text.splitlines(True), ""
    for node in ast.parse(text).body:
        imported = isinstance(node, ast.ImportFrom) and node.module
        if imported and (imported == NATIVE or imported.startswith(package + ".")):
            before += joined(imported, package, seen)
            lines[node.lineno - 1 : node.end_lineno] = "\n" * (node.end_lineno - node.lineno + 1)
    return before + "".join(lines)


def extension(kernel: Path) -> Extension:
    """The extension that stands in for a `kernel.py`."""
    module = ".".join(kernel.with_suffix("").parts)
    text = NATIVE_IN_C + joined(module, module.rpartition(".")[0], {NATIVE})
    unit = "build" / kernel.with_suffix(".pyx")
    if not unit.exists() or unit.read_text("utf-8") != text:
        unit.parent.mkdir(parents=True, exist_ok=True)
        unit.write_text(text, "utf-8")
    return Extension(module, [unit.as_posix()])


extensions = cythonize(
    [extension(kernel) for kernel in sorted(Path("fzn_bee").rglob("kernel.py"))],
    compiler_directives=DIRECTIVES,
    quiet=True,
)
for each in extensions:
    each.optional = True
libraries = {".".join(["fzn_bee", *file.parent.parts]) for file in Path("mznlib").rglob("*.mzn")}
setup(
    ext_modules=extensions,
    packages=[*find_packages(include=["fzn_bee*"]), *sorted(libraries)],
    package_dir={"fzn_bee.mznlib": "mznlib"},
)
