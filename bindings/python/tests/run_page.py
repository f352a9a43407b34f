"""Runs the Python blocks of a Markdown page, and compares their output with the text after them."""

import io
import re
import sys
from contextlib import redirect_stdout
from pathlib import Path

page = Path(sys.argv[1])
markdown = page.read_text(encoding="utf-8")
examples = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", markdown, re.DOTALL)
if not examples or len(examples) != markdown.count("```python"):
    sys.exit(f"{page.name}: each Python block needs its output after it")

names = {}
for code, shown in examples:
    with redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    if printed.getvalue() != shown:
        sys.exit(f"{page.name} shows:\n{shown}but its example prints:\n{printed.getvalue()}")
