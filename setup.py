"""Finds the packages, extensions and plugins in the tree, so that a new codec edits no list."""

import ast
import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

INCLUDE = Path("fecbench/include")
FAMILIES = sorted(marker.parent for marker in Path("codecs").glob("*/__init__.py"))

# No -march: kernels carry their own targets. Fused multiply-add stays off because only some
# instruction sets have it, and all must give the same bits.
FLAGS = ["-std=c++17", "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]


def module_name(path: Path) -> str:
    parts = path.with_suffix("").parts
    return ".".join(part for part in parts if part != "__init__").removeprefix("codecs.")


def plugins(folders: list[Path]) -> list[str]:
    """An entry point for every derived class that sets `name = "..."`, read without importing."""
    found = []
    for path in sorted(path for folder in folders for path in folder.rglob("*.py")):
        for cls in ast.parse(path.read_bytes(), str(path)).body:
            for line in cls.body if isinstance(cls, ast.ClassDef) and cls.bases else []:
                match line:
                    case ast.Assign([ast.Name("name")], ast.Constant(str(name))) | ast.AnnAssign(
                        ast.Name("name"), _, ast.Constant(str(name))
                    ):
                        found.append(f"{name} = {module_name(path)}:{cls.name}")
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
    packages=[*find_packages(include=["fecbench", "fecbench.*"]), *find_packages("codecs")],
    package_dir={"fecbench": "fecbench"} | {family.name: str(family) for family in FAMILIES},
    include_package_data=False,
    package_data={
        "": ["*.pyi", "py.typed", "*.toml", "*.csv"],
        "fecbench": ["include/*", "suites/*.toml", "suites/published/*", "report/templates/*"],
    },
    entry_points={
        "console_scripts": ["fecbench = fecbench.cli:main"],
        "fecbench.codecs": plugins(FAMILIES),
        "fecbench.channels": plugins([Path("fecbench/channels")]),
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
