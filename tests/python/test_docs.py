"""The references are those of today's product, and no page points at nothing."""

import re

import pytest

from references import PAGES, ROOT


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_reference_is_up_to_date(page):
    assert page.read_text("utf-8") == PAGES[page](), "Run `make docs`."


def test_the_reference_has_every_public_table_and_column_of_a_build(simulated):
    _, *sections = re.split(r"^### ", (ROOT / "docs" / "tables.md").read_text("utf-8"), flags=re.M)
    described = {section.partition("\n")[0]: section for section in sections}
    built = simulated.rows(
        "select table_name, column_name from duckdb_columns() where table_name ~ '(fct|dim)_.*'"
    )
    assert described.keys() == {table for table, _ in built}
    assert [(table, name) for table, name in built if f"`{name}`" not in described[table]] == []


def test_every_link_leads_to_a_file_and_heading_and_the_readme_to_every_page():
    reached = set()
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), f"{page.name} links to {name}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), flags=re.M)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
            reached |= {target} if page.name == "README.md" else set()
    assert reached >= set((ROOT / "docs").resolve().glob("*.md"))
