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
    family = tmp_path / "codecs" / "fecbench_mine"
    family.mkdir(parents=True)
    shutil.copy(plugins.FILE, family / "__init__.py")
    (family / "_fast.pyx").write_text("def f(): return 1\n")
    for name, source in {"bare/code.py": "class A(B): name = 'a'", "torn/x.py": "def f(:"}.items():
        (path := tmp_path / "codecs" / name).parent.mkdir()
        path.write_text(source)
    given = {}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("setuptools.setup", given.update)
    runpy.run_path(str(ROOT / "setup.py"))
    assert given["packages"] == ["bare", "fecbench_mine", "torn"]
    assert given["package_dir"]["fecbench_mine"] == "codecs/fecbench_mine"
    expected = {"repetition = fecbench_mine:Repetition", "a = bare.code:A", "torn = torn.x"}
    assert expected <= set(given["entry_points"]["fecbench.codecs"])
    assert given["entry_points"]["fecbench.channels"] == ["z = fecbench_mine:Z"]
    assert [extension.name for extension in given["ext_modules"]] == ["fecbench_mine._fast"]


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-P", "-X", "importtime", "-m", "fecbench", "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "new-codec" in done.stdout
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "pydantic", "jinja2", "rich.console"}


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
