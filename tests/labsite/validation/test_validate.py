from dataclasses import replace

from labsite.cli import main
from labsite.validation import cases
from labsite.validation.trials import try_cases
from tests.pdfs import text_of


def test_every_known_answer_holds():
    assert [trial for trial in try_cases(cases.CASES) if not trial.holds] == []


def test_the_record_shows_a_case_that_does_not_hold(tmp_path, monkeypatch):
    right = cases.CASES[0]
    monkeypatch.setattr(
        cases, "CASES", [right, replace(right, expected=right.expected | {"limit_db": 60.25})]
    )
    assert main(["validate", str(tmp_path / "record.pdf")]) == 1
    text = text_of((tmp_path / "record.pdf").read_bytes())
    for expected in ("Cases that agree 1", "5.1.1", "frequency_mhz", "60.25", "60.24"):
        assert expected in text
