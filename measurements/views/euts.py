"""The pages for EUTs, their ports and samples, and for opening, changing and copying a session."""

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from emclab.accounts.access import TECHNICIANS, TEST_STAFF, SignedInRequest, allow
from emclab.web.pages import form_page, page_of, posted
from measurements import eut_changes, session_copy, sessions
from measurements.forms import EutForm, PortForm, SampleForm, SessionForm
from measurements.models import Eut, Port, Sample, Session

_MOST_SEARCH_WORDS = 10


@allow(TEST_STAFF)
def euts(request: SignedInRequest) -> HttpResponse:
    matching_euts = Eut.objects.select_related("customer")
    words = request.GET.get("q", "").replace("\0", "").split()
    for word in words[:_MOST_SEARCH_WORDS]:
        matching_euts = matching_euts.filter(
            Q(model__icontains=word) | Q(maker__icontains=word) | Q(customer__name__icontains=word)
        )
    return render(request, "measurements/euts.html", {"page": page_of(request, matching_euts)})


@allow(TEST_STAFF)
def eut(request: SignedInRequest, pk: int) -> HttpResponse:
    return render(request, "measurements/eut.html", {"eut": get_object_or_404(Eut, pk=pk)})


@allow(TECHNICIANS)
def edit_eut(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    eut = None if pk is None else get_object_or_404(Eut, pk=pk)
    form = EutForm(posted(request), instance=eut)

    def save() -> Eut:
        return eut_changes.save_eut(request.user, eut, form.cleaned_data)

    title = _("Edit EUT") if eut else _("New equipment under test (EUT)")
    return form_page(request, form, title, save, parent=eut)


@allow(TECHNICIANS)
def edit_port(request: SignedInRequest, eut_pk: int, pk: int | None = None) -> HttpResponse:
    eut = get_object_or_404(Eut, pk=eut_pk)
    port = None if pk is None else get_object_or_404(Port, pk=pk, eut=eut)
    form = PortForm(posted(request), instance=port)

    def save() -> Eut:
        return eut_changes.save_port(request.user, port, form.cleaned_data | {"eut": eut}).eut

    return form_page(request, form, _("Edit port") if port else _("New port"), save, parent=eut)


@allow(TECHNICIANS)
def edit_sample(request: SignedInRequest, eut_pk: int, pk: int | None = None) -> HttpResponse:
    eut = get_object_or_404(Eut, pk=eut_pk)
    sample = None if pk is None else get_object_or_404(Sample, pk=pk, eut=eut)
    form = SampleForm(posted(request), instance=sample)

    def save() -> Eut:
        return eut_changes.save_sample(request.user, sample, form.cleaned_data | {"eut": eut}).eut

    return form_page(request, form, _("Edit sample") if sample else _("New sample"), save, parent=eut)


@allow(TECHNICIANS)
def remove_part(request: SignedInRequest, model: type[Port | Sample], pk: int) -> HttpResponse:
    part = get_object_or_404(model, pk=pk)
    assert isinstance(part, Port | Sample)

    def remove() -> Eut:
        if isinstance(part, Port):
            eut_changes.remove_port(request.user, part)
        else:
            eut_changes.remove_sample(request.user, part)
        return part.eut

    title = _("Remove {name}?").format(name=part)
    return form_page(request, forms.Form(posted(request)), title, remove, button=_("Remove"), parent=part.eut)


@allow(TECHNICIANS)
def open_session(request: SignedInRequest, eut_pk: int) -> HttpResponse:
    eut = get_object_or_404(Eut, pk=eut_pk)
    form = SessionForm(posted(request), eut=eut)

    def save() -> Session:
        return sessions.save_session(request.user, None, form.cleaned_data | {"eut": eut})

    return form_page(request, form, _("New test session"), save, button=_("Open session"), parent=eut)


@allow(TECHNICIANS)
def edit_session(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    form = SessionForm(posted(request), instance=session, eut=session.eut)

    def save() -> Session:
        return sessions.save_session(request.user, session, form.cleaned_data)

    return form_page(request, form, _("Edit session"), save, parent=session)


class CopyForm(forms.Form):
    serial_numbers = forms.CharField(
        label=_("Serial numbers"), help_text=_("One on each line."), widget=forms.Textarea({"rows": 3})
    )


@allow(TECHNICIANS)
def copy_session(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    form = CopyForm(posted(request))

    def copy() -> Session:
        lines = form.cleaned_data["serial_numbers"].splitlines()
        serial_numbers = [line.strip() for line in lines if line.strip()]
        return session_copy.copy_session(request.user, session, serial_numbers)

    text = _("The new session gets the same scope, tests and set-ups, dated today, with no readings.")
    return form_page(request, form, _("Copy for the next unit"), copy, text=text, parent=session)
