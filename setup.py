"""Compiles each package's `kernel.py` with Cython, and the model compiler's modules with mypyc.

Without a C compiler, the install goes on. FZN_BEE_COMPILE may be `all`, `kernels` or `none`. A
wheel gets all, and a build in place only the kernels, since an extension hides later edits.
"""

import ast
import os
import sys
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

NATIVE = "fzn_bee.native"
NATIVE_IN_C = """\
from cython cimport ccall, cclass, cfunc, compiled, declare, exceptval, final, inline
from cython cimport bint as bool, longlong as i64
ctypedef long long[::1] Words
ctypedef double[::1] Reals
"""
RAISING = "@exceptval(-1, check=True)\n"
"""Without this, Cython asks Python for an exception after every call of such a method."""
DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "auto_pickle": False,
}
TYPED = (
    "flatzinc/scanner.py",
    "flatzinc/symbols.py",
    "core/[a-z]*.py",
    "encoding/[a-z]*.py",
    "constraints/**/[a-z]*.py",
    "compiler/decoding.py",
    "compiler/linear/arcs.py",
    "compiler/mixing.py",
    "compiler/passes/assignments.py",
    "compiler/passes/cases.py",
    "compiler/passes/conflicts.py",
    "compiler/passes/implications.py",
    "compiler/passes/loads.py",
    "compiler/passes/orderings.py",
    "compiler/passes/pair_sums.py",
    "compiler/passes/polarity.py",
    "compiler/passes/precedences.py",
    "compiler/passes/recovery.py",
    "compiler/passes/rectangles.py",
    "compiler/passes/sharing.py",
    "compiler/passes/tails.py",
)
"""What mypyc compiles: where the time before the search goes."""
GROUP = "fzn_bee.typed"


def joined(module: str, package: str, seen: set[str]) -> str:
    """A module's source, after those that it imports from `package` and from `native`.

    In one unit, classes call and inline one another's methods with no `.pxd` file to maintain.
    """
    if module in seen:
        return ""
    seen.add(module)
    text = Path(*module.split(".")).with_suffix(".py").read_text("utf-8")
    lines, before = text.splitlines(True), ""
    tree = ast.parse(text)
    for node in tree.body:
        imported = isinstance(node, ast.ImportFrom) and node.module
        if imported and imported.startswith((NATIVE, package + ".")):
            before += joined(imported, package, seen)
            lines[node.lineno - 1 : node.end_lineno] = "\n" * (node.end_lineno - node.lineno + 1)
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and returns_number_in_c(node):
            lines[node.lineno - 1] = " " * node.col_offset + RAISING + lines[node.lineno - 1]
    return before + "".join(lines)


def returns_number_in_c(function: ast.FunctionDef) -> bool:
    """Whether a function is a `cfunc` whose result is a machine number."""
    names = {ast.unparse(node) for node in [*function.decorator_list, function.returns] if node}
    return "cfunc" in names and not names.isdisjoint(("bool", "i64", "float"))


def extension(kernel: Path) -> Extension:
    """The extension that stands in for a `kernel.py`."""
    module = ".".join(kernel.with_suffix("").parts)
    first = kernel.read_text("utf-8").partition("\n")[0]
    directives = first + "\n" if first.startswith("# cython:") else ""
    text = directives + NATIVE_IN_C + joined(module, module.rpartition(".")[0], {NATIVE})
    unit = "build" / kernel.with_suffix(".pyx")
    if not unit.exists() or unit.read_text("utf-8") != text:
        unit.parent.mkdir(parents=True, exist_ok=True)
        unit.write_text(text, "utf-8")
    return Extension(module, [unit.as_posix()])


def kernels() -> list[Extension]:
    """The searches' inner loops, on machine integers."""
    from Cython.Build import cythonize

    units = [extension(kernel) for kernel in sorted(Path("fzn_bee").rglob("kernel.py"))]
    return cythonize(units, compiler_directives=DIRECTIVES, quiet=True)


def typed_modules() -> list[Extension]:
    """One library, and then a stub that loads it for each module. Integers stay unbounded."""
    from mypyc.build import mypycify

    files = [file for pattern in TYPED for file in sorted(Path("fzn_bee").glob(pattern))]
    checks = "--config-file= --no-site-packages --ignore-missing-imports --follow-imports=silent"
    words = [*checks.split(), *(file.as_posix() for file in files)]
    with redirect_stdout(StringIO()) as report:  # It remarks on every generator expression.
        try:
            return mypycify(words, opt_level="1", debug_level="0", group_name=GROUP)
        except SystemExit:
            sys.exit(report.getvalue())


class Build(build_ext):
    """Builds in parallel, and leaves nothing behind of an extension that fails."""

    def build_extensions(self) -> None:
        self.parallel = True
        super().build_extensions()
        if not Path(self.get_ext_fullpath(GROUP + "__mypyc")).exists():
            for stub in typed:
                self.discard(stub)

    def build_extension(self, ext: Extension) -> None:
        try:
            super().build_extension(ext)
        except Exception:
            self.discard(ext)
            raise

    def discard(self, ext: Extension) -> None:
        Path(self.get_ext_fullpath(ext.name)).unlink(missing_ok=True)


wanted = os.environ.get("FZN_BEE_COMPILE") or ("all" if "bdist_wheel" in sys.argv else "kernels")
if wanted not in ("all", "kernels", "none"):
    sys.exit(f"FZN_BEE_COMPILE is {wanted!r}, and must be all, kernels or none")
if {"build", "build_ext", "bdist_wheel", "editable_wheel"}.isdisjoint(sys.argv):
    wanted = "none"  # Only the metadata or the source archive is asked for.
typed = typed_modules() if wanted == "all" else []
extensions = [*typed[:1], *(kernels() if wanted != "none" else ()), *typed[1:]]
for each in extensions:
    each.optional = True
libraries = {".".join(["fzn_bee", *file.parent.parts]) for file in Path("mznlib").rglob("*.mzn")}
setup(
    ext_modules=extensions,
    cmdclass={"build_ext": Build},
    packages=[*find_packages(include=["fzn_bee*"]), *sorted(libraries)],
    package_dir={"fzn_bee.mznlib": "mznlib"},
)
