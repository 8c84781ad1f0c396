"""Adds rows to a test from an uploaded or pasted table."""

from collections.abc import Sequence
from dataclasses import asdict

from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.models import User
from emclab.formats.messages import Effect
from emclab.kinds.schema import Json, parse, plain
from emclab.refusals import Refusal, refusing_invalid
from emclab.web.uploads import refusing_unreadable
from measurements import data_entry, uploads
from measurements.documents import document_for, known_facts
from measurements.edit_lock import drafting
from measurements.models import Entry, ReadAs, Test


def import_table(
    user: User, test: Test, table_name: str, file: UploadedFile, options: Json
) -> tuple[list[Entry], Sequence[str]]:
    """Import all of a file's rows or none, and return the new entries and the reader's warnings."""
    importer = data_entry.table_named(test, table_name).importer
    if importer is None:
        raise Refusal({"table": _("These rows cannot be imported.")})
    name, data = uploads.received(user, test.session, file)
    with refusing_invalid(), refusing_unreadable(name):
        parsed_options = parse(importer.options, options)
        imported = importer.read(data, parsed_options, known_facts(test, test.session.facts()))
    for message in imported.messages:
        if message.effect is Effect.BLOCKS:
            raise Refusal({"file": message.worded(_)})
    contents = {"options": plain(options), "warnings": [asdict(message) for message in imported.messages]}
    with drafting(user, test.session, gettext_noop("Imported a table")):
        test = test.locked()
        _require_same_settings(test, imported.settings)
        if imported.settings:
            test = data_entry.save_test(user, test, {"document": imported.settings})
        source = uploads.keep(user, test.session, name, data, read_as=ReadAs.TABLE, contents=contents)
        try:
            entries = data_entry.add_entries(user, test, table_name, imported.rows, source)
        except Refusal as refusal:
            distinct_causes = dict.fromkeys(refusal.problems.values())
            raise Refusal({"file": " ".join(distinct_causes)}) from None
    return entries, imported.warnings


def _require_same_settings(test: Test, file_settings: Json) -> None:
    """Refuse a file that contradicts a setting which the test already has."""
    document = document_for(test, test.session.facts())
    stored = plain(parse(test.declaration.document, document))
    for name, value in file_settings.items():
        if name in test.settings and stored[name] != plain(value):
            cause = _("The table has {name} = {value}, but this test has {stored}.")
            raise Refusal({"file": cause.format(name=name, value=value, stored=stored[name])})
