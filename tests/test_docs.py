import re
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_python_example_runs_and_the_public_names_exist():
    text = (CHECKOUT / "docs" / "python.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    assert 14.25 < names["result"].irm_percent < 17
    rows = re.findall(r"^\| `(reliability_core[\w.]+)` \| ([^.|]*)", text.split("## The code")[0], re.MULTILINE)
    assert len(rows) > 10
    for module, public in rows:
        exec(f"from {module} import {', '.join(re.findall(r'`([A-Za-z_]+)`', public))}", {})
