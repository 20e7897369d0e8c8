"""Finds the packages, extensions and plugins in the source, and builds them.

A new folder under codecs/ is built and registered with no change here. To have its imports
linted too, add it to the lists of import-linter in pyproject.toml.
"""

import ast
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

INCLUDE = Path("fecbench/include")
# A folder with a pyproject.toml is a project of its own, and is installed separately.
CODEC_FOLDERS = sorted(
    {source.parent for source in Path("codecs").glob("*/*.py")}
    - {project.parent for project in Path("codecs").glob("*/pyproject.toml")}
)
NOT_DATA = ["*.pyx", "*.pxd", "*.hpp", "*.cpp", "*.so", "*.pyc"]

# No -march: kernels carry their own targets. Fused multiply-add stays off because only some
# instruction sets have it, and all must give the same bits.
FLAGS = ["-std=c++17", "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]


def module_name(path: Path) -> str:
    """Return the name under which a file or a folder is imported."""
    parts = [part for part in path.with_suffix("").parts if part != "__init__"]
    first, *rest = parts[1:] if parts[0] == "codecs" else parts
    return ".".join([re.sub(r"\W", "_", first), *rest])


def spec_name(cls: ast.ClassDef) -> str | None:
    """Return the text that a derived class assigns to `name`, if there is one."""
    if not cls.bases:
        return None
    for line in cls.body:
        match line:
            case ast.Assign([ast.Name("name")], ast.Constant(str(name))) | ast.AnnAssign(
                ast.Name("name"), _, ast.Constant(str(name))
            ):
                return name
    return None


def classes_in(folders: list[Path]) -> Iterator[tuple[str, str | None, str, set[str]]]:
    """Yield the import path, spec name, class name and bases of each class, importing nothing."""
    for folder in folders:
        for path in sorted(folder.rglob("*.py")):
            module = module_name(path)
            if not re.fullmatch(r"[\w.]+", module):
                continue
            try:
                body = ast.parse(path.read_bytes(), str(path)).body
            except (SyntaxError, ValueError):
                # Register the broken file, so that `fecbench list` reports it, and build the rest.
                yield module, folder.name.removeprefix("fecbench_"), "", set()
                continue
            for cls in (node for node in body if isinstance(node, ast.ClassDef)):
                bases = {ast.unparse(base).split(".")[-1] for base in cls.bases}
                yield f"{module}:{cls.name}", spec_name(cls), cls.name, bases


def entry_points(folders: list[Path]) -> dict[str, list[str]]:
    """Return an entry point for every derived class that sets `name = "..."`."""
    classes, channels = list(classes_in(folders)), {"Channel"}
    while more := {cls for _, _, cls, bases in classes if bases & channels} - channels:
        channels |= more
    found: dict[str, list[str]] = {"fecbench.codecs": [], "fecbench.channels": []}
    uses: Counter[tuple[str, str]] = Counter()
    for target, name, cls, _ in classes:
        if name:
            group = "fecbench.channels" if cls in channels else "fecbench.codecs"
            # setuptools refuses a repeated name, so a suffix hides it. The registry reports it.
            suffix = "#" * uses[group, name]
            found[group].append(f"{name}{suffix} = {target}")
            uses[group, name] += 1
    return found


def extension(source: Path) -> Extension:
    """Return the extension for a .pyx file. It is rebuilt when a header that it may use changes."""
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
        *sorted(
            {module_name(path.parent) for folder in CODEC_FOLDERS for path in folder.rglob("*.py")}
        ),
    ],
    package_dir={"fecbench": "fecbench"}
    | {module_name(folder): str(folder) for folder in CODEC_FOLDERS},
    include_package_data=False,
    package_data={
        "": ["*.pyi", "py.typed"],
        "fecbench": ["include/*", "suites/**", "*/templates/*"],
        **{
            module_name(folder): ["**"] for folder in CODEC_FOLDERS
        },  # whatever tables a codec reads
    },
    exclude_package_data={module_name(folder): NOT_DATA for folder in CODEC_FOLDERS},
    entry_points={
        "console_scripts": ["fecbench = fecbench.cli:main"],
        **entry_points([*CODEC_FOLDERS, Path("fecbench/channels")]),
    },
    ext_modules=cythonize(
        [
            extension(pyx)
            for root in [Path("fecbench"), *CODEC_FOLDERS]
            for pyx in root.rglob("*.pyx")
        ],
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
