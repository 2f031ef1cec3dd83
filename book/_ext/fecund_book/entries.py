"""The register's entries as data: read from notebooks, and written as CSV."""

import csv
import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

Entry = dict[str, Any]

ROOT = Path(__file__).parents[3]
COLUMNS = ("id", "title", "verdict", "printed", "recomputed", "method", "page")
VERDICTS = ("reproduced", "corrected", "unresolved", "illegible", "stated")
PAPERS = {
    "bendel-hua-": "Bendel and Hua (1978)",
    "nyaga-": "Nyaga (2012)",
    "podder-2019-": "Podder (2019)",
    "podder-asym-": "Podder, asymmetric losses",
    "": "Other sources",
}


def paper_of(entry: Entry) -> str:
    return next(name for key, name in PAPERS.items() if entry["id"].startswith(key))


def pages(root: Path = ROOT) -> list[str]:
    """The book's pages in reading order, as paths without a suffix."""

    def walk(item: dict[str, Any]) -> Iterable[str]:
        yield from (item[key] for key in ("root", "file") if key in item)
        for key in ("parts", "chapters", "sections"):
            for child in item.get(key, ()):
                yield from walk(child)

    return list(walk(yaml.safe_load((root / "_toc.yml").read_text("utf-8"))))


def notebooks(root: Path = ROOT) -> list[Path]:
    paths = (root / f"{page}.ipynb" for page in pages(root))
    return [path for path in paths if path.exists()]


def stored_entries() -> list[Entry]:
    """The entries in the notebooks' stored outputs, in reading order."""
    entries = []
    for path in notebooks():
        page = path.relative_to(ROOT).with_suffix("").as_posix()
        for cell in json.loads(path.read_text("utf-8"))["cells"]:
            for output in cell.get("outputs", ()):
                lines = "".join(output.get("data", {}).get("text/markdown", ""))
                if lines.startswith("```{result}\n"):
                    entries.append(json.loads(lines.split("\n")[1]) | {"page": page})
    return entries


def as_csv(entries: Iterable[Entry]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for entry in entries:
        sides = {
            side: " | ".join(
                f"{part['label']}: {part[side]}".removeprefix(": ")
                for part in entry["parts"]
            )
            for side in ("printed", "recomputed")
        }
        writer.writerow(entry | sides | {"page": f"{entry['page']}.html"})
    return text.getvalue()
