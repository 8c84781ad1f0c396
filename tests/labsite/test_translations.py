"""`make messages` brings the catalogue up to date."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import polib

import emclab
from tests.source import PACKAGES, ROOT

PACKAGE = Path(emclab.__file__).parent
CATALOGUE = Path("locale/zh_Hans/LC_MESSAGES/django.po")
TRANSLATED = {entry.msgid_with_context: entry for entry in polib.pofile(PACKAGE / CATALOGUE)}
NOT_WORDS = {"emclab", "SHA", "dB", "lab", "cispr", "doctype", "html", "MHz"}


def test_every_marked_string_has_a_translation(tmp_path):
    source = tmp_path / "source"
    (source / "locale").mkdir(parents=True)
    for folder in (*PACKAGES, "templates"):
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", "locale")
        )
    plain = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    subprocess.run(
        [sys.executable, "-m", "django", "makemessages", "-l", "zh_Hans"], cwd=source, env=plain, check=True
    )
    marked = {entry.msgid_with_context for entry in polib.pofile(source / CATALOGUE)}
    assert marked == {name for name, entry in TRANSLATED.items() if entry.translated()}


def test_translations_keep_their_placeholders():
    def names(text):
        return set(re.findall(r"\{[^}]*\}|%\(\w+\)s", text))

    assert [entry.msgid for entry in TRANSLATED.values() if names(entry.msgid) != names(entry.msgstr)] == []


def test_the_compiled_catalogue_is_current():
    compiled = {
        entry.msgid_with_context: entry.msgstr
        for entry in polib.mofile(PACKAGE / CATALOGUE.with_suffix(".mo"))
    }
    assert compiled == {name: entry.msgstr for name, entry in TRANSLATED.items()}


def test_no_template_has_unmarked_words():
    unmarked = {}
    for path in (ROOT / "templates").rglob("*.html"):
        text = re.sub(
            r"\{% blocktranslate.*?endblocktranslate %\}|\{%.*?%\}|\{\{.*?\}\}|\{#.*?#\}",
            "",
            path.read_text(),
            flags=re.S,
        )
        spoken = re.findall(r'\b(?:title|alt|placeholder|aria-label)="([^"]*)"', text)
        words = set(re.findall(r"[A-Za-z]{2,}", " ".join([re.sub(r"<[^>]*>|&\w+;", " ", text), *spoken])))
        if words - NOT_WORDS:
            unmarked[path.name] = words - NOT_WORDS
    assert unmarked == {}
