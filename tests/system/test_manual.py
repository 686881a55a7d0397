"""The tables of docs/options.md are those that the library's declarations give."""
import re
import sys

from harness import PROGRAM, ROOT, execute

MANUAL = (ROOT / "docs/options.md").read_text(encoding="utf-8")


def rewrite(page, text):
    page.write_text(text, encoding="utf-8")
    return execute([sys.executable, ROOT / "scripts/option-tables", PROGRAM.parent / "libfreebound.so", page])


def test_tables_follow_the_declarations(tmp_path):
    emptied, count = re.subn(r"(\| Option \| Meaning \| Default \|\n)(\|.*\n)+", r"\1", MANUAL)
    assert count
    rewrite(tmp_path / "options.md", emptied).ended(0)
    assert (tmp_path / "options.md").read_text(encoding="utf-8") == MANUAL, "run scripts/option-tables"


def test_the_examples_of_conditions_are_the_shipped_files():
    page = (ROOT / "docs/conditions.md").read_text(encoding="utf-8")
    examples = re.findall(r"```\n([^`]*)```\n\n!\[.*\]\(pictures/(\w+)\.png\)", page)
    assert len(examples) == 5
    for text, name in examples:
        assert re.sub(r"#.*\n", "", (ROOT / f"options/{name}.opts").read_text(encoding="utf-8")) == text


def test_a_group_needs_its_heading(tmp_path):
    rewrite(tmp_path / "options.md", MANUAL.replace("## Solver\n", "")).failed(2, "## Solver")
