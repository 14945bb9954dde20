import re
import shutil

import nbclient
import nbformat
import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/planning.md"])
def test_the_code_of_a_page_runs(page, root, tmp_path, monkeypatch):
    shutil.copytree(root / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert blocks
    # A comment after an expression gives its value.
    code = re.sub(
        r"^(result\S*(?:, \S+)*)  # ([-\"\d].*)$", r"assert (\1) == (\2)", "".join(blocks), flags=re.MULTILINE
    )
    assert "assert" in code
    exec(code, {})  # noqa: S102


def test_the_notebook_runs(root, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(root / "examples/tutorial.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    shown = {kind for cell in notebook.cells for output in cell.get("outputs", ()) for kind in output.get("data", ())}
    assert {"text/html", "image/png"} <= shown
