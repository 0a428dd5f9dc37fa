"""The manual against the product: links, the public API and its example."""

import importlib
import re

import pytest


@pytest.fixture(scope="module")
def api_page(repo_root):
    return (repo_root / "docs" / "api.md").read_text(encoding="utf-8")


def test_every_listed_name_exists(api_page):
    rows = re.findall(r"^\| `([a-z.]+)` \| (`[A-Za-z_`, ]+`) \|$", api_page, re.MULTILINE)
    assert len(rows) >= 10
    for module, names in rows:
        imported = importlib.import_module(f"hingecopter.{module}")
        assert [name for name in re.findall(r"\w+", names) if not hasattr(imported, name)] == []


def test_the_example_flies(api_page, capsys):
    exec(re.search(r"```python\n(.*?)```", api_page, re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("completed")


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_the_readme_lists_every_page(repo_root):
    readme, pages = repo_root / "README.md", sorted((repo_root / "docs").glob("*.md"))
    broken = []
    for page in (readme, *pages):
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []
    listed = readme.read_text(encoding="utf-8")
    assert [page.name for page in pages if f"(docs/{page.name})" not in listed] == []
