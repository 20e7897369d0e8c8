"""Finds the packages, extensions and plugins in the tree, so that a new codec edits no list."""

import ast
import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

INCLUDE = Path("fecbench/include")
FAMILIES = sorted({source.parent for source in Path("codecs").glob("*/*.py")})
SOURCES = ["*.pyx", "*.pxd", "*.hpp", "*.cpp", "*.so", "*.pyc"]

# No -march: kernels carry their own targets. Fused multiply-add stays off because only some
# instruction sets have it, and all must give the same bits.
FLAGS = ["-std=c++17", "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]


def module_name(path: Path) -> str:
    parts = path.with_suffix("").parts
    return ".".join(part for part in parts if part != "__init__").removeprefix("codecs.")


def name_of(cls: ast.ClassDef) -> str | None:
    for line in cls.body if cls.bases else []:
        match line:
            case ast.Assign([ast.Name("name")], ast.Constant(str(name))) | ast.AnnAssign(
                ast.Name("name"), _, ast.Constant(str(name))
            ):
                return name
    return None


def plugins(folders: list[Path]) -> dict[str, list[str]]:
    """An entry point for every derived class that sets `name = "..."`, read without importing."""
    found: dict[str, list[str]] = {"fecbench.codecs": [], "fecbench.channels": []}
    classes = []
    for folder, path in sorted((f, path) for f in folders for path in f.rglob("*.py")):
        try:
            body = ast.parse(path.read_bytes(), str(path)).body
            classes += [(path, node) for node in body if isinstance(node, ast.ClassDef)]
        except (SyntaxError, ValueError):  # the others are built, and `fecbench list` tells why
            name = folder.name.removeprefix("fecbench_")
            if not any(line.startswith(f"{name} =") for line in found["fecbench.codecs"]):
                found["fecbench.codecs"].append(f"{name} = {module_name(path)}")
    bases = {cls.name: {ast.unparse(b).split(".")[-1] for b in cls.bases} for _, cls in classes}
    channels = {"Channel"}
    while more := {name for name in bases if bases[name] & channels} - channels:
        channels |= more
    for path, cls in classes:
        if name := name_of(cls):
            group = "fecbench.channels" if cls.name in channels else "fecbench.codecs"
            found[group].append(f"{name} = {module_name(path)}:{cls.name}")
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
    package_dir={"fecbench": "fecbench"} | {family.name: str(family) for family in FAMILIES},
    include_package_data=False,
    package_data={
        "": ["*.pyi", "py.typed"],
        "fecbench": ["include/*", "suites/**", "*/templates/*"],
        **{family.name: ["**"] for family in FAMILIES},  # whatever tables a codec reads
    },
    exclude_package_data={family.name: SOURCES for family in FAMILIES},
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
