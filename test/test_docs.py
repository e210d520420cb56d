"""Checks that what the docs point to exists."""

import re

import pytest

from test.support import ROOT

PAGES = [
    page for folder in ("", "docs", "examples") for page in sorted((ROOT / folder).glob("*.md"))
]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """The anchors that GitHub gives a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@each_page
def test_every_relative_link_resolves(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page))
    assert [link for link in links if not resolves(page, link)] == []


@each_page
def test_every_path_in_the_package_exists(page):
    # amod_dispatch/msg/Goal and its like name ROS types.
    paths = re.findall(r"(?<![\w/])amod_dispatch/(?!msg/|srv/)[\w/.]*\w", page.read_text("utf-8"))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page_and_every_folder_of_the_package():
    readme = prose(ROOT / "README.md")
    pages = {f"(docs/{page.name})" for page in (ROOT / "docs").glob("*.md")}
    folders = {f"`{file.parent.name}/`" for file in ROOT.glob("amod_dispatch/*/__init__.py")}
    assert {name for name in pages | folders if name not in readme} <= {"`msg/`", "`srv/`"}
