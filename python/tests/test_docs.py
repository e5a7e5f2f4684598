import doctest
import re

import pytest

import lmroute


def test_the_packages_own_example_holds():
    assert doctest.testmod(lmroute) == (0, 4)


@pytest.mark.parametrize("page", ["README.md", "python/README.md", "docs/routing/python.md"])
def test_the_code_on_a_page_runs(page, root, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(root / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (root / page).read_text(encoding="utf-8"), re.DOTALL):
        exec(code, names)  # noqa: S102
    assert names["solution"].status == "routed"


def test_every_link_and_picture_of_the_manual_is_there(root):
    for page in [root / "README.md", root / "results/README.md", *(root / "docs").rglob("*.md")]:
        for target, heading in re.findall(r'(?:\]\(|src=")(?!https:)([^)"#]*)#?([^)"]*)', page.read_text("utf-8")):
            file = page.parent / target if target else page
            assert file.exists(), f"{page.name}: {target}"
            titles = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE) if heading else [""]
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles], page.name
