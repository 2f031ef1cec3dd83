from pathlib import Path

import yaml
from fecund_book.entries import ROOT, as_csv, stored_entries

import fecund


def test_results_csv_is_in_step_with_the_chapters():
    stored = (ROOT / "book" / "results.csv").read_text("utf-8")
    assert stored == as_csv(stored_entries()), "Run ./reproduce.sh refresh"


def test_ids_are_unique_and_no_released_id_is_gone():
    ids = [entry["id"] for entry in stored_entries()]
    released = Path(__file__).with_name("released-ids.txt").read_text().split()
    assert sorted(ids) == sorted(released)
    assert len(set(ids)) == len(ids)


def test_the_citation_file_has_the_current_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == fecund.__version__
