"""The manual: generated pages are current, links lead somewhere, and examples run."""

import json
import os
import re
import runpy
import subprocess
import sys


def test_the_reference_page_is_current(root, paper):
    path, text = runpy.run_path(root / "docs/generate.py")["page"](paper)
    assert path.read_text(encoding="utf-8") == text, "run: ./run python docs/generate.py"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere(root):
    for page in (root / "README.md", *root.glob("docs/**/*.md")):
        text = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
        for name, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', text):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, name, anchor)


def run_code(blocks, folder):
    assert blocks
    (folder / "example.py").write_text("\n".join(blocks), encoding="utf-8")
    headless = os.environ | {"MPLBACKEND": "agg"}
    done = subprocess.run([sys.executable, "example.py"], cwd=folder, capture_output=True, env=headless)
    assert done.returncode == 0, done.stderr.decode()


def python_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def test_the_python_examples_of_the_papers_page_run(root, paper, tmp_path):
    run_code(python_blocks(root / "docs" / f"{paper}.md"), tmp_path)


def test_the_examples_of_the_python_page_run(root, tmp_path):
    run_code(python_blocks(root / "docs/python.md"), tmp_path)


def test_the_papers_notebook_runs(root, paper, tmp_path):
    cells = json.loads((root / "examples" / f"{paper}.ipynb").read_bytes())["cells"]
    run_code(["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"], tmp_path)
