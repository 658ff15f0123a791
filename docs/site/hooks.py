"""What MkDocs needs, to make a site of pages that are written to be read as plain files."""

import re
import shutil
import tomllib
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

_ROOT = Path(__file__).parents[2]
_API_SOURCE = _ROOT / "build" / "api"
_LINK_OUT_OF_DOCS = re.compile(r"\]\(\.\./([^)#]+)")
_DOCTEST = re.compile(r'^(?P<indent> +)>>> .*\n(?:(?P=indent)(?!""").+\n)*', re.MULTILINE)
_PACKAGE_IN_TABLE = re.compile(r"^\| \[`(spinrb\.\w+)`\]\([^)]*\)", re.MULTILINE)


@event_priority(100)  # mkdocstrings looks for its source folder in the same event.
def on_config(config: MkDocsConfig) -> None:
    """Prepare the API reference: its source, and a place in the navigation for each package."""
    _copy_source_as_installed()
    section = next(entry["Python API"] for entry in config.nav if "Python API" in entry)
    section += [{package: f"api/{package}.md"} for package in _packages()]


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add the packages' pages, and every file outside docs/ that a page links to."""
    for package in _packages():
        files.append(File.generated(config, f"api/{package}.md", content=f"# {package}\n\n::: {package}\n"))

    linked = set()
    for page in files.documentation_pages():
        linked.update(_LINK_OUT_OF_DOCS.findall(_link_to_api_pages(page.content_string)))
    for path in sorted(linked):
        if (_ROOT / path).is_file():  # MkDocs reports a link to anything else as broken.
            files.append(File.generated(config, path, abs_src_path=str(_ROOT / path)))


def on_page_markdown(markdown: str, **_: object) -> str:
    """Follow the files that were added, which stand beside the pages."""
    markdown = _link_to_api_pages(markdown)
    return markdown.replace("](../", "](").replace("](docs/", "](")


def _copy_source_as_installed() -> None:
    """The folders stand at the top of the repository, but are imported from under ``spinrb``."""
    project = tomllib.loads((_ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    shutil.rmtree(_API_SOURCE, ignore_errors=True)
    for package, folder in project["tool"]["setuptools"]["package-dir"].items():
        installed = _API_SOURCE.joinpath(*package.split("."))
        for module in (_ROOT / folder).rglob("*.py"):
            copy = installed / module.relative_to(_ROOT / folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(_fence_examples(module.read_text(encoding="utf-8")), encoding="utf-8")


def _fence_examples(source: str) -> str:
    """Markdown would take a doctest's prompt for a quotation."""
    return _DOCTEST.sub(r"\g<indent>```pycon\n\g<0>\g<indent>```\n", source)


def _packages() -> list[str]:
    return _PACKAGE_IN_TABLE.findall((_ROOT / "docs" / "api.md").read_text(encoding="utf-8"))


def _link_to_api_pages(markdown: str) -> str:
    """As a plain file, api.md links to each package's source."""
    return _PACKAGE_IN_TABLE.sub(r"| [`\1`](api/\1.md)", markdown)
