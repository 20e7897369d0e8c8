"""MkDocs hooks that generate the reference tables and follow links out of docs/.

A line `<!-- generate: KIND NAME... -->` in a page is replaced when the site is built, and is
invisible on GitHub. `GENERATORS` lists the kinds.

Pages link to other files of the repository by relative path, which works on GitHub. These files
are copied into the site, under repository/, so that the links also work there.
"""

import importlib
import inspect
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

from fecbench import registry
from fecbench.cli import app
from fecbench.registry.parameters import REQUIRED, help_of, parameters_of
from fecbench.registry.specs import format_value

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent

MARKER = re.compile(r"^<!-- generate: (?P<words>.+) -->$", re.MULTILINE)
RELATIVE_LINK = re.compile(r"\[(?P<text>[^\]]*)\]\((?P<path>[^)#:\s]+)(?P<anchor>#[^)]*)?\)")


def _escape(text: str) -> str:
    """Escape what Markdown would misread in a table cell. Code spans are left as they are."""
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = [re.sub(r"([|*\[\]])", r"\\\1", part).replace("<", "&lt;") for part in parts[::2]]
    return "".join(parts)


def parameter_table(name: str) -> Iterator[str]:
    """Yield the lines of the table of parameters of a codec or a channel."""
    plugin = registry.catalogue_with(name, ()).load(name)
    descriptions = help_of(plugin)
    parameters = [p for p in parameters_of(plugin).values() if p.name != "noise"]
    if parameters:
        yield "| Parameter | Default | Meaning |"
        yield "|---|---|---|"
    for parameter in parameters:
        if parameter.default is REQUIRED:
            default = "required"
        elif parameter.default is not None and (value := format_value(parameter.default)):
            default = f"`{value}`"
        else:
            default = ""
        meaning = _escape(descriptions.get(parameter.name, ""))
        yield f"| `{parameter.name}` | {default} | {meaning} |"


def command_help() -> Iterator[str]:
    """Yield a section with the `--help` text of each command."""
    root = typer.main.get_command(app)
    for name, command in vars(root)["commands"].items():
        context = command.make_context(f"fecbench {name}", [], resilient_parsing=True)
        context.terminal_width = 80
        yield from (f"### `fecbench {name}`", "", "```text", command.get_help(context), "```", "")


def api_entries(*modules: str) -> Iterator[str]:
    """Yield a mkdocstrings directive for each public name of the modules."""
    for module in map(importlib.import_module, modules):
        for name in module.__all__:
            if not inspect.ismodule(getattr(module, name)):
                yield f"::: {module.__name__}.{name}\n"


GENERATORS: dict[str, Callable[..., Iterator[str]]] = {
    "parameters": parameter_table,
    "commands": command_help,
    "api": api_entries,
}


def _generate(marker: re.Match[str]) -> str:
    kind, *names = marker["words"].split()
    return "\n".join(GENERATORS[kind](*names))


def _site_path(path: Path) -> str:
    """Return where a file of the repository is in the site."""
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    return f"repository/{path.relative_to(ROOT).as_posix()}"


def _source(file: File) -> Path:
    assert file.abs_src_path
    return Path(file.abs_src_path).resolve()


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add every file outside docs/ that a page links to, directly or through another such file."""
    pages = [_source(file) for file in files.documentation_pages()]
    while pages:
        page = pages.pop()
        for link in RELATIVE_LINK.finditer(page.read_text(encoding="utf-8")):
            target = (page.parent / link["path"]).resolve()
            if target.is_file() and not files.get_file_from_path(_site_path(target)):
                file = File.generated(config, _site_path(target), abs_src_path=str(target))
                file.inclusion = InclusionLevel.NOT_IN_NAV
                files.append(file)
                if file.is_documentation_page():
                    pages.append(target)
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point the links of a page at the site's files, and expand its markers."""

    def relink(link: re.Match[str]) -> str:
        target = (_source(page.file).parent / link["path"]).resolve()
        if target.is_dir():
            return link["text"]  # The site has no folder listings.
        if not target.is_file():
            return link[0]  # MkDocs reports the broken link.
        path = os.path.relpath(_site_path(target), Path(page.file.src_uri).parent)
        return f"[{link['text']}]({path}{link['anchor'] or ''})"

    return MARKER.sub(_generate, RELATIVE_LINK.sub(relink, markdown))
