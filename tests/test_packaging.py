"""Tests of setup.py, and of what the installed package imports and contains."""

import importlib.metadata
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import plugins

ROOT = Path(__file__).parents[1]


def test_a_new_folder_under_codecs_is_found_without_any_other_edit(tmp_path, monkeypatch):
    folder = tmp_path / "codecs" / "fecbench_mine"
    folder.mkdir(parents=True)
    shutil.copy(plugins.FILE, folder / "__init__.py")
    (folder / "_fast.pyx").write_text("def f(): return 1\n")
    others = {
        "no-init/code.py": "class A(B): name = 'a'\nclass C(A): name = 'repetition'",
        "no-init/not a module.py": "class D(B): name = 'd'",
        "broken/x.py": "def f(:",
        "separate/setup.py": "",
        "separate/pyproject.toml": "",
    }
    for name, source in others.items():
        (path := tmp_path / "codecs" / name).parent.mkdir(exist_ok=True)
        path.write_text(source)
    given = {}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("setuptools.setup", given.update)
    runpy.run_path(str(ROOT / "setup.py"))
    assert given["packages"] == ["broken", "fecbench_mine", "no_init"]
    assert given["package_dir"]["fecbench_mine"] == "codecs/fecbench_mine"
    codecs = given["entry_points"]["fecbench.codecs"]
    assert "repetition = fecbench_mine:Repetition" in codecs
    assert codecs[0] == "broken = broken.x"
    assert codecs[-2:] == ["a = no_init.code:A", "repetition# = no_init.code:C"]
    assert given["entry_points"]["fecbench.channels"] == ["z = fecbench_mine:Z"]
    assert [extension.name for extension in given["ext_modules"]] == ["fecbench_mine._fast"]


@pytest.mark.parametrize(("words", "shown"), [([], "new-codec"), (["run"], "fecbench run [OPT")])
def test_help_imports_nothing_heavy(words, shown):
    command = [sys.executable, "-P", "-X", "importtime", "-m", "fecbench", *words, "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert shown in done.stdout
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "jinja2", "rich.console", "fecbench.config.schema"}
    if not words:  # on its way to a command, typer itself imports pydantic
        assert "pydantic" not in loaded


def test_codecs_does_not_shadow_the_standard_library():
    assert not (ROOT / "codecs" / "__init__.py").exists()


@pytest.mark.skipif(os.environ.get("TOX_ENV_NAME") != "sanitize", reason="for `tox -e sanitize`")
def test_the_sanitizers_watch_every_extension():
    extensions = [file for file in importlib.metadata.files("fecbench") if file.suffix == ".so"]
    sources = [path for folder in ("fecbench", "codecs") for path in (ROOT / folder).rglob("*.pyx")]
    assert len(extensions) == len(sources)
    for extension in extensions:
        for hook in (b"__asan_report_load", b"__ubsan_handle_add_overflow_abort"):
            assert hook in extension.read_binary(), (extension, hook)


def test_the_citation_file_has_the_version_of_the_package():
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert f"version: {importlib.metadata.version('fecbench')}" in lines
