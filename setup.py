"""Finds the packages, extensions and plugins in the tree, so that a new codec edits no list."""

import ast
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

INCLUDE = Path("fecbench/include")
# A folder with a pyproject.toml is a project of its own, and is installed apart.
FAMILIES = sorted(
    {source.parent for source in Path("codecs").glob("*/*.py")}
    - {project.parent for project in Path("codecs").glob("*/pyproject.toml")}
)
SOURCES = ["*.pyx", "*.pxd", "*.hpp", "*.cpp", "*.so", "*.pyc"]

# No -march: kernels carry their own targets. Fused multiply-add stays off because only some
# instruction sets have it, and all must give the same bits.
FLAGS = ["-std=c++17", "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]


def module_name(path: Path) -> str:
    parts = [part for part in path.with_suffix("").parts if part != "__init__"]
    first, *rest = parts[parts[0] == "codecs" :]
    return ".".join([re.sub(r"\W", "_", first), *rest])


def name_of(cls: ast.ClassDef) -> str | None:
    for line in cls.body if cls.bases else []:
        match line:
            case ast.Assign([ast.Name("name")], ast.Constant(str(name))) | ast.AnnAssign(
                ast.Name("name"), _, ast.Constant(str(name))
            ):
                return name
    return None


def classes_in(folders: list[Path]) -> Iterator[tuple[str, str | None, str, set[str]]]:
    """The target, spec name, class name and bases of each class, read without importing."""
    for folder in folders:
        for path in sorted(folder.rglob("*.py")):
            if not re.fullmatch(r"[\w.]+", module := module_name(path)):
                continue
            try:
                body = ast.parse(path.read_bytes(), str(path)).body
            except (SyntaxError, ValueError):  # the others are built, and `fecbench list` tells why
                yield module, folder.name.removeprefix("fecbench_"), "", set()
                continue
            for cls in (node for node in body if isinstance(node, ast.ClassDef)):
                bases = {ast.unparse(base).split(".")[-1] for base in cls.bases}
                yield f"{module}:{cls.name}", name_of(cls), cls.name, bases


def plugins(folders: list[Path]) -> dict[str, list[str]]:
    """An entry point for every derived class that sets `name = "..."`."""
    classes, channels = list(classes_in(folders)), {"Channel"}
    while more := {cls for _, _, cls, bases in classes if bases & channels} - channels:
        channels |= more
    found: dict[str, list[str]] = {"fecbench.codecs": [], "fecbench.channels": []}
    uses: Counter[tuple[str, str]] = Counter()
    for target, name, cls, _ in classes:
        if name:
            group = "fecbench.channels" if cls in channels else "fecbench.codecs"
            # setuptools would stop at a name that is taken. The registry reports it instead.
            found[group].append(f"{name}{'#' * uses[group, name]} = {target}")
            uses[group, name] += 1
    return found


def extension(source: Path) -> Extension:
    folders = [source.parent, INCLUDE]
    return Extension(
        module_name(source),
        [str(source)],
        language="c++",
        include_dirs=[str(folder) for folder in folders],
        depends=[str(header) for folder in folders for header in folder.glob("*.hpp")],
        extra_compile_args=FLAGS,
    )


setup(
    packages=[
        *find_packages(include=["fecbench", "fecbench.*"]),
        *sorted({module_name(path.parent) for family in FAMILIES for path in family.rglob("*.py")}),
    ],
    package_dir={"fecbench": "fecbench"}
    | {module_name(family): str(family) for family in FAMILIES},
    include_package_data=False,
    package_data={
        "": ["*.pyi", "py.typed"],
        "fecbench": ["include/*", "suites/**", "*/templates/*"],
        **{module_name(family): ["**"] for family in FAMILIES},  # whatever tables a codec reads
    },
    exclude_package_data={module_name(family): SOURCES for family in FAMILIES},
    entry_points={
        "console_scripts": ["fecbench = fecbench.cli:main"],
        **plugins([*FAMILIES, Path("fecbench/channels")]),
    },
    ext_modules=cythonize(
        [extension(pyx) for root in [Path("fecbench"), *FAMILIES] for pyx in root.rglob("*.pyx")],
        build_dir="build/cython",
        include_path=[str(INCLUDE), "codecs"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
