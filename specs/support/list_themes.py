"""Prints, as JSON, the themes that come with the installed Sphinx."""

import json
from pathlib import Path

import sphinx

themes = Path(sphinx.__file__).parent / "themes"
# The first two are for e-books, and `default` is an old name for `classic`.
skipped = {"epub", "nonav", "default"}
print(json.dumps(sorted(folder.name for folder in themes.iterdir() if folder.name not in skipped)))
