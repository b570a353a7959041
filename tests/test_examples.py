"""The examples in the manual and in the docstrings run, and print what they say."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest

import graphiqp
from graphiqp._cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OPTIONS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def modules_with_examples():
    for folder in ("graphiqp", "solver", "applications", "datasets"):
        for file in sorted((ROOT / folder).rglob("*.py")):
            if ">>> " in file.read_text(encoding="utf-8"):
                parts = file.relative_to(ROOT).with_suffix("").parts
                name = ".".join(parts if folder == "graphiqp" else ("graphiqp", *parts))
                yield name.removesuffix(".__init__")


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_docstrings(name):
    outcome = doctest.testmod(importlib.import_module(name), optionflags=OPTIONS)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>> " in p.read_text(encoding="utf-8")], ids=lambda p: p.name
)
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = re.sub(r"(?m)^```.*$", "", page.read_text(encoding="utf-8"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=OPTIONS).run(examples)
    assert outcome.attempted and not outcome.failed


def test_the_first_command_of_the_readme(capsys):
    command = re.search(r"\.venv/bin/graphiqp (.*)", PAGES[0].read_text(encoding="utf-8"))[1]
    assert main(shlex.split(command)) == 0
    assert re.search(r"\b44\b.*proved optimal", capsys.readouterr().out)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_and_named_modules_exist(page):
    text = page.read_text(encoding="utf-8")
    links = [page.parent / target for target in re.findall(r"\]\((?!http)([^)#]+)", text)]
    files = re.findall(r"`((?:solver|applications|datasets|graphiqp|tests)/[\w/.]*)`", text)
    assert [str(p) for p in (*links, *(ROOT / name for name in files)) if not p.exists()] == []


def test_every_public_name_loads_and_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for name in graphiqp.__all__:
        assert getattr(graphiqp, name).__doc__ and name in manual, name
    public = [module.name for module in pkgutil.iter_modules(graphiqp.__path__)]
    assert [name for name in public if not name.startswith("_")] == [
        "cvxpy",
        "formulations",
        "pyomo",
    ]
