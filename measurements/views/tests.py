"""A test's own page, and the forms that change it."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from emclab.accounts.access import TECHNICIANS, TEST_STAFF, SignedInRequest, allow, require
from emclab.kinds.declaration import Table
from emclab.kinds.fields import Choices, Declared, declared, shown_settings
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json, parse
from emclab.web.pages import ReasonForm, attempt, form_page, posted
from measurements import data_entry, left_out_tests, table_import
from measurements.documents import document_for, slot_of
from measurements.forms import (
    CaptureForm,
    CorrectionForm,
    ImportForm,
    OmissionForm,
    RemovalForm,
    RowForm,
    TestForm,
    UploadForm,
    row_choices,
)
from measurements.models import Entry, Omission, Session, Test
from measurements.session_copy import planned_settings

# More than fit across half a page.
MOST_COLUMNS = 6


@dataclass(frozen=True)
class EntryTable:
    table: Table
    columns: list[Declared]
    rows: list[tuple[Entry, list[str]]]
    form: RowForm | None

    @property
    def is_wide(self) -> bool:
        return len(self.columns) > MOST_COLUMNS

    @property
    def records(self) -> list[tuple[Entry, list[tuple[Declared, str]]]]:
        """Each row as the fields that it has, to be wrapped over several lines."""
        return [
            (
                entry,
                [
                    pair
                    for pair in zip(self.columns, cells, strict=True)
                    if pair[0].value_in(entry.row) is not None
                ],
            )
            for entry, cells in self.rows
        ]


def live_test(pk: int) -> Test:
    return get_object_or_404(Test.objects.select_related("session__eut", "port"), pk=pk, removed=False)


def _entry_table(request: SignedInRequest, test: Test, table: Table, choices: Choices) -> EntryTable:
    entries = list(test.entries.filter(table=table.name).select_related("sample"))
    columns = [
        field for field in declared(table.row) if any(field.value_in(e.row) is not None for e in entries)
    ]
    rows = [(entry, [field.shown(entry.row, choices) for field in columns]) for entry in entries]
    if table.from_traces or table.from_captures:
        return EntryTable(table, columns, rows, None)
    values: Json = {}
    if table.proposal:
        values = table.proposal(parse(test.declaration.document, document_for(test, test.session.facts())))
    data = request.POST if request.POST.get("table") == table.name else None
    form = RowForm(data, table, choices, values, table.name)
    return EntryTable(table, columns, rows, form)


@allow(TEST_STAFF)
def test_page(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    kind, choices = test.declaration, row_choices(test)
    tables = [_entry_table(request, test, table, choices) for table in kind.tables if not table.grid]
    if request.method == "POST":
        require(request.user, TECHNICIANS)
        if done := _add_row(request, test, tables):
            return done
    context = {
        "test": test,
        "tables": tables,
        "grids": [table for table in kind.tables if table.grid],
        "settings": shown_settings(kind, test.settings),
        "upload_form": UploadForm(),
        "capture_form": CaptureForm(),
        "may_edit": request.user.is_technician and test.session.is_draft,
    }
    return render(request, "measurements/test.html", context, status=422 if request.method == "POST" else 200)


def _add_row(request: SignedInRequest, test: Test, tables: list[EntryTable]) -> HttpResponse | None:
    sent = [(shown.table.name, shown.form) for shown in tables if shown.form and shown.form.is_bound]
    if not sent:
        raise Http404
    name, form = sent[0]

    def add() -> str:
        data_entry.add_entry(request.user, test, name, form.row())
        return f"{test.get_absolute_url()}#add-{name}"

    return attempt(form, add)


def _place(session_pk: int, kind: str, port_pk: int, mode: str) -> Json:
    session = get_object_or_404(Session, pk=session_pk)
    port = get_object_or_404(session.eut.ports, pk=port_pk) if port_pk else None
    place = {"session": session, "kind": kind, "port": port, "mode": mode}
    if not slot_of(Test(**place), session):
        raise Http404
    return place


def _add_test(request: SignedInRequest, place: Json, **filled: Any) -> HttpResponse:
    draft = Test(**place, tested_on=timezone.localdate(), **filled)
    form = TestForm(posted(request), instance=draft)

    def save() -> Test:
        return data_entry.save_test(request.user, None, form.values() | place)

    return form_page(request, form, str(draft), save, button=_("Add test"), parent=draft.session)


@allow(TECHNICIANS)
def new_test(request: SignedInRequest, **cell: Any) -> HttpResponse:
    place = _place(**cell)
    if not KINDS[place["kind"]].powered:
        return _add_test(request, place)
    previous = place["session"].tests.live().exclude(load="").last()
    voltage_v = (previous or place["session"].eut).input_voltage_v
    alike = Test.objects.filter(kind=place["kind"], equipment_setup__in_use=True).last()
    return _add_test(
        request,
        place,
        equipment_setup=alike and alike.equipment_setup,
        input_voltage_v=voltage_v,
        load=previous.load if previous else _("Resistive"),
    )


@allow(TECHNICIANS)
def retest(request: SignedInRequest, pk: int) -> HttpResponse:
    original = live_test(pk)
    place = {name: getattr(original, name) for name in data_entry.PLACE} | {"retest_of": original}
    return _add_test(
        request,
        place,
        **{name: getattr(original, name) for name in ("equipment_setup", "input_voltage_v", "load", "setup")},
        settings=planned_settings(original),
    )


@allow(TECHNICIANS)
def leave_out(request: SignedInRequest, **cell: Any) -> HttpResponse:
    place = _place(**cell)
    form = OmissionForm(posted(request))
    del form.fields["version"]
    if not KINDS[place["kind"]].waivable:
        del form.fields["waiver"]

    def save() -> Session:
        return left_out_tests.leave_out(request.user, form.cleaned_data | place).session

    text = _("The report will name this test as left out, and will not claim the whole standard.")
    title = _("Leave out “{test}”?").format(test=Test(**place))
    return form_page(request, form, title, save, button=_("Leave out"), text=text, parent=place["session"])


@allow(TECHNICIANS)
@require_POST
def put_back(request: SignedInRequest, pk: int) -> HttpResponse:
    omission = get_object_or_404(Omission, pk=pk)
    left_out_tests.put_back(request.user, omission)
    return redirect(omission.session)


@allow(TECHNICIANS)
def import_table(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    test = live_test(pk)
    importer = data_entry.table_named(test, table).importer
    if importer is None:
        raise Http404
    form = ImportForm(posted(request), request.FILES or None, importer, row_choices(test))

    def save() -> Test:
        for warning in table_import.import_table(request.user, test, table, form.table(), form.options())[1]:
            messages.warning(request, warning)
        return test

    return form_page(
        request, form, _("Import a table"), save, button=_("Import"), text=importer.help, parent=test
    )


@allow(TECHNICIANS)
def edit_test(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    form = TestForm(posted(request), instance=test)
    return form_page(
        request,
        form,
        _("Edit test"),
        lambda: data_entry.save_test(request.user, test, form.values()),
        parent=test,
    )


@allow(TECHNICIANS)
def remove_test(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    form = ReasonForm(posted(request))

    def remove() -> Session:
        data_entry.remove_test(request.user, test, form.cleaned_data["reason"])
        return test.session

    text = _(
        "It leaves the plan. If it has data, the report still prints it, with your reason. If it failed, "
        "the session cannot pass until the approver accepts the removal."
    )
    return form_page(
        request, form, _("Remove this test?"), remove, button=_("Remove"), text=text, parent=test
    )


@allow(TECHNICIANS)
def edit_entry(request: SignedInRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(Entry, pk=pk)
    table = data_entry.table_named(entry.test, entry.table)
    form = CorrectionForm(posted(request), table, row_choices(entry.test), entry.row, version=entry.version)

    def save() -> Test:
        version, reason = form.cleaned_data["version"], form.cleaned_data["reason"]
        return data_entry.change_entry(request.user, entry, form.row(), version, reason).test

    return form_page(request, form, _("Correct an entry"), save, parent=entry.test)


@allow(TECHNICIANS)
def remove_entry(request: SignedInRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(Entry, pk=pk)
    form = RemovalForm(posted(request), initial={"version": entry.version})
    choices = row_choices(entry.test)
    fields = declared(data_entry.table_named(entry.test, entry.table).row)
    text = "; ".join(
        f"{f.label.text}: {f.shown(entry.row, choices)}" for f in fields if f.value_in(entry.row) is not None
    )

    def remove() -> Test:
        data_entry.remove_entry(request.user, entry, **form.cleaned_data)
        return entry.test

    return form_page(
        request, form, _("Remove this entry?"), remove, button=_("Remove"), text=text, parent=entry.test
    )
