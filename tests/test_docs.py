"""Runs the manual's Python blocks: each page as one script, in a folder that has examples/."""

import re
import shutil

import pytest

from tests.support.samples import EXAMPLES, ROOT

BLOCK = re.compile(r"^```py(?:thon)?\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = {page: page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
WITH_CODE = sorted(page for page, text in PAGES.items() if BLOCK.search(text))


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_the_code_on_a_page_runs(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, names = PAGES[page], {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        # Leading blank lines make a traceback give the line on the page.
        source = "\n" * text.count("\n", 0, block.start(1)) + block[1]
        source = source.replace("seconds = 40", "seconds = 1")
        exec(compile(source, page, "exec"), names)
    assert "efgbnb" in repr(names), "the page's code does not use the package"


def test_the_manual_has_code_to_run():
    assert ROOT / "docs" / "api.md" in WITH_CODE


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(
        r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)", BLOCK.sub("", PAGES[page])
    ):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{name}#{anchor}"
