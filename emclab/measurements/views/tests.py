"""A test's own page, and the forms that change it."""

from dataclasses import dataclass

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _

from emclab.accounts.access import TECHNICIANS, TEST_STAFF, SignedInRequest, allow, require
from emclab.accounts.pages import ReasonForm, attempt, form_page, posted
from emclab.kinds.declaration import Table
from emclab.kinds.registry import KINDS
from emclab.measurements import entering
from emclab.measurements.document_forms import Choices, Declared, declared, shown_settings
from emclab.measurements.documents import has_slot
from emclab.measurements.forms import CorrectionForm, RemovalForm, RowForm, TestForm, UploadForm, row_choices
from emclab.measurements.models import Entry, Session, Test

# Kept from the last row, since a run of readings shares them.
STICKY_FIELDS = ("sample", "line", "detector")


@dataclass(frozen=True)
class EntryTable:
    table: Table
    columns: list[Declared]
    rows: list[tuple[Entry, list[str]]]
    form: RowForm | None


def live_test(pk: int) -> Test:
    return get_object_or_404(Test.objects.select_related("session__eut", "port"), pk=pk, removed=False)


def _entry_table(request: SignedInRequest, test: Test, table: Table, choices: Choices) -> EntryTable:
    entries = list(test.entries.filter(table=table.name).select_related("sample"))
    columns = [
        field for field in declared(table.row) if any(field.value_in(e.row) is not None for e in entries)
    ]
    rows = [(entry, [field.shown(entry.row, choices) for field in columns]) for entry in entries]
    if table.from_traces:
        return EntryTable(table, columns, rows, None)
    last = entries[-1].row if entries else {}
    data = request.POST if request.POST.get("table") == table.name else None
    form = RowForm(data, table, choices, {name: last.get(name) for name in STICKY_FIELDS}, table.name)
    return EntryTable(table, columns, rows, form)


@allow(TEST_STAFF)
def test_page(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    kind, choices = test.declaration, row_choices(test)
    tables = [_entry_table(request, test, table, choices) for table in kind.tables]
    if request.method == "POST":
        require(request.user, TECHNICIANS)
        if done := _add_row(request, test, tables):
            return done
    context = {
        "test": test,
        "tables": tables,
        "settings": shown_settings(kind, test.settings),
        "upload_form": UploadForm(),
        "may_edit": request.user.is_technician and test.session.is_draft,
    }
    return render(request, "measurements/test.html", context, status=422 if request.method == "POST" else 200)


def _add_row(request: SignedInRequest, test: Test, tables: list[EntryTable]) -> HttpResponse | None:
    sent = [(shown.table.name, shown.form) for shown in tables if shown.form and shown.form.is_bound]
    if not sent:
        raise Http404
    name, form = sent[0]

    def add() -> str:
        entering.add_entry(request.user, test, name, form.row())
        return f"{test.get_absolute_url()}#add-{name}"

    return attempt(form, add)


@allow(TECHNICIANS)
def new_test(request: SignedInRequest, session_pk: int, kind: str, port_pk: int, mode: str) -> HttpResponse:
    session = get_object_or_404(Session, pk=session_pk)
    port = get_object_or_404(session.eut.ports, pk=port_pk) if port_pk else None
    place = {"session": session, "kind": kind, "port": port, "mode": mode}
    previous = session.live_tests().last()
    draft = Test(
        **place,
        tested_on=timezone.localdate(),
        input_voltage_v=previous.input_voltage_v if previous else session.eut.input_voltage_v,
        load=previous.load if previous else _("Resistive"),
    )
    if kind not in KINDS or not has_slot(draft, session.facts()):
        raise Http404
    form = TestForm(posted(request), instance=draft)

    def save() -> Test:
        return entering.save_test(request.user, None, form.values() | place)

    return form_page(request, form, str(draft), save, button=_("Add test"), parent=session)


@allow(TECHNICIANS)
def edit_test(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    form = TestForm(posted(request), instance=test)
    return form_page(
        request,
        form,
        _("Edit set-up"),
        lambda: entering.save_test(request.user, test, form.values()),
        parent=test,
    )


@allow(TECHNICIANS)
def remove_test(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    form = ReasonForm(posted(request))

    def remove() -> Session:
        entering.remove_test(request.user, test, form.cleaned_data["reason"])
        return test.session

    text = _("It will no longer count or be reported. Its readings stay in the session's history.")
    return form_page(
        request, form, _("Remove this test?"), remove, button=_("Remove"), text=text, parent=test
    )


@allow(TECHNICIANS)
def edit_entry(request: SignedInRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(Entry, pk=pk)
    table = entering.table_named(entry.test, entry.table)
    form = CorrectionForm(posted(request), table, row_choices(entry.test), entry.row, version=entry.version)

    def save() -> Test:
        version, reason = form.cleaned_data["version"], form.cleaned_data["reason"]
        return entering.change_entry(request.user, entry, form.row(), version, reason).test

    return form_page(request, form, _("Correct an entry"), save, parent=entry.test)


@allow(TECHNICIANS)
def remove_entry(request: SignedInRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(Entry, pk=pk)
    form = RemovalForm(posted(request), initial={"version": entry.version})
    choices = row_choices(entry.test)
    fields = declared(entering.table_named(entry.test, entry.table).row)
    text = "; ".join(
        f"{f.label.text}: {f.shown(entry.row, choices)}" for f in fields if f.value_in(entry.row) is not None
    )

    def remove() -> Test:
        entering.remove_entry(request.user, entry, **form.cleaned_data)
        return entry.test

    return form_page(
        request, form, _("Remove this entry?"), remove, button=_("Remove"), text=text, parent=entry.test
    )
