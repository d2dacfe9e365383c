"""The manual's examples run, its links lead somewhere, and the public interface is documented."""

import ast
import doctest
import inspect
import os
import re
from pathlib import Path

import pytest

import exactstats as es

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def name_of(page):
    return page.name


@pytest.mark.parametrize("page", [page for page in PAGES if ">>>" in page.read_text()], ids=name_of)
def test_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    # Importing rpy2 changes this, and the processes of later tests must not inherit the change.
    monkeypatch.setenv("LD_LIBRARY_PATH", os.environ.get("LD_LIBRARY_PATH", ""))
    text = page.read_text()
    source = "\n".join(re.findall(r"^```pycon\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(source, {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(examples)
    assert (outcome.failed, outcome.attempted) == (0, len(re.findall("^>>> ", text, re.MULTILINE)))


def test_links():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    ]
    assert [link for page, link in links if not (page.parent / link).exists()] == []
    assert {page for page in PAGES[1:] if (PAGES[0], f"docs/{page.name}") not in links} == set()


@pytest.mark.parametrize(
    "name", [name for name in es.__all__ if inspect.isfunction(getattr(es, name))]
)
def test_public_functions_have_an_example(name):
    assert ">>>" in inspect.getdoc(getattr(es, name)).partition("Examples\n--------\n")[2]


def test_type_checkers_see_every_public_name():
    tree = ast.parse(Path(es.__file__).read_text())
    imported = {
        alias.name
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    assert set(es.__all__) <= imported


def test_the_citation_names_this_version():
    assert f"\nversion: {es.__version__}\n" in (ROOT / "CITATION.cff").read_text()
