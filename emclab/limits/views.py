from dataclasses import asdict
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from emclab.accounts.access import QA_MANAGERS, TEST_STAFF, SignedInRequest, allow
from emclab.kinds.emissions.limit_sets import SHIPPED, Definition, Segment
from emclab.kinds.fields import declared
from emclab.kinds.schema import Json, parse
from emclab.limits import drafts
from emclab.limits.models import DEFINING_FIELDS, LimitSet
from emclab.refusals import Refusal
from emclab.web.document_forms import form_fields, nested
from emclab.web.pages import RecordForm, form_page, posted

SEGMENT = declared(Segment)
SPARE_ROWS: list[Json] = [{}] * 8


class LimitSetForm(RecordForm[LimitSet]):
    class Meta:
        model = LimitSet
        fields = DEFINING_FIELDS


class SegmentForm(forms.Form):
    """One row of the table of segments. It may be left empty."""

    def __init__(self, data: Any, index: int, values: Json) -> None:
        prefix = f"segments-{index}"
        is_empty = data is not None and not any(data.get(f"{prefix}-{field.name}") for field in SEGMENT)
        super().__init__(data, prefix=prefix, use_required_attribute=False, empty_permitted=is_empty)
        self.fields = form_fields(SEGMENT, {} if self.is_bound else values, {})
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label


def _definition(key: str) -> tuple[LimitSet | None, Json]:
    if key in SHIPPED:
        return None, SHIPPED[key]
    if not (key.isascii() and key.isdigit()):
        raise Http404
    own = get_object_or_404(LimitSet, pk=key)
    return own, own.definition


@allow(TEST_STAFF)
def limit_sets(request: SignedInRequest) -> HttpResponse:
    return render(request, "limits/limit_sets.html", {"shipped": SHIPPED, "own": LimitSet.objects.all()})


@allow(TEST_STAFF)
def limit_set(request: SignedInRequest, key: str) -> HttpResponse:
    own, values = _definition(key)
    definition = parse(Definition, values)
    rows = []
    for segment in values["segments"]:
        rows.append([field.shown(segment, {}) for field in SEGMENT])
    context = {"key": key, "own": own, "definition": definition, "columns": SEGMENT, "rows": rows}
    return render(request, "limits/limit_set.html", context | {"chart": asdict(definition.chart())})


@allow(QA_MANAGERS)
def edit_limit_set(request: SignedInRequest, key: str = "") -> HttpResponse:
    """Edits a draft. A published or a shipped set is only the starting point of a new one."""
    own, values = _definition(key) if key else (None, {"segments": []})
    draft = own if own and not own.published else None
    form = LimitSetForm(posted(request), instance=draft, initial=dict(values))
    rows = [
        SegmentForm(posted(request), index, row)
        for index, row in enumerate([*values["segments"], *SPARE_ROWS])
    ]

    def save() -> LimitSet:
        if not all(row.is_valid() for row in rows):
            raise Refusal(_("Correct the marked segments."))
        used = [row for row in rows if row.cleaned_data]
        try:
            segments = [nested(SEGMENT, row.cleaned_data) for row in used]
            return drafts.save_draft(request.user, draft, form.cleaned_data | {"segments": segments})
        except Refusal as refusal:
            raise Refusal(_mark_segments(refusal, used)) from None

    return form_page(
        request, form, _("Limit set"), save, template="limits/edit.html", rows=rows, columns=SEGMENT
    )


def _mark_segments(refusal: Refusal, rows: list[SegmentForm]) -> dict[str, str]:
    """Puts each problem of a segment on its row, and gives the problems that are left for the form."""
    problems = {}
    for path, text in refusal.problems.items():
        match path.split("."):
            case ["segments", index, field]:
                rows[int(index)].add_error(field, text)
                problems[""] = _("Correct the marked segments.")
            case ["segments"]:
                problems[""] = text
            case _:
                problems[path] = text
    return problems


class PublishForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)


@allow(QA_MANAGERS)
def publish(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(LimitSet, pk=pk)
    form = PublishForm(posted(request), initial={"version": request.GET.get("version", draft.version)})

    def act() -> LimitSet:
        return drafts.publish(request.user, draft, form.cleaned_data["version"])

    text = _("Sessions can then be judged against it, and this version never changes again.")
    return form_page(request, form, _("Publish"), act, button=_("Publish"), text=text, parent=draft)
