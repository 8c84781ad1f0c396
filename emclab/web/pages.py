"""What the pages of every app share: forms that show refusals, and paged lists."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Generic, TypeVar

from django import forms
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.db import models
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.kinds.schema import Text
from emclab.refusals import Refusal, as_refusal

M = TypeVar("M", bound=models.Model)
PAGE_SIZE = 50
SAVE = _("Save")


class FormRenderer(TemplatesSetting):
    form_template_name = "form_fields.html"


class RefusalPage(MiddlewareMixin):
    """Shows a refusal that no form caught, such as a stored file gone missing."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error := as_refusal(error), Refusal):
            return None
        return refusal_page(request, str(error), 409)


def refusal_page(request: HttpRequest, text: Text, status: int) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": str(text)}, status=status)
    return render(request, "refused.html", {"title": _("That cannot be done"), "text": text}, status=status)


def site_context(request: HttpRequest) -> dict[str, Any]:
    return {"is_demo": settings.EMCLAB_DEMO, "languages": settings.LANGUAGES}


class RecordForm(forms.ModelForm[M]):
    """Collects values for an operation, which validates and saves them; the form itself never saves."""

    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["version"] = getattr(self.instance, "version", None)
        for name, field in self.fields.items():
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 3
            if isinstance(field, forms.DecimalField) and isinstance(value := self.initial.get(name), Decimal):
                self.initial[name] = f"{value.normalize():f}"
            if isinstance(field, forms.DateField):
                field.widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def _post_clean(self) -> None:
        """Leaves the instance alone: the operation checks the values against the locked row."""


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3}))


class PasteField(forms.CharField):
    """Named "text" in its form, beside the file field that it stands in for."""

    def __init__(self) -> None:
        super().__init__(
            label=_("Or paste the table"), required=False, strip=False, widget=forms.Textarea({"rows": 6})
        )


def file_or_pasted(form: forms.BaseForm, field: str) -> UploadedFile | None:
    file: UploadedFile | None = form.cleaned_data[field]
    text = form.cleaned_data.get("text", "")
    if not text.strip():
        return file
    if file:
        raise Refusal({"text": gettext("Choose a file or paste a table, not both.")})
    # A last line with no end looks like a file cut short.
    return SimpleUploadedFile("pasted.txt", f"{text}\n".encode())


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def show_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    for name, text in refusal.problems.items():
        field = form.fields.get(name)
        if field and not field.widget.is_hidden:
            form.add_error(name, text)
        else:
            form.add_error(None, f"{name}: {text}" if name else text)


def attempt(form: forms.BaseForm, act: Callable[[], Any]) -> HttpResponse | None:
    """Runs `act` on a valid form and redirects to what it returns. Otherwise the form holds the errors."""
    if form.is_bound and form.is_valid():
        try:
            return redirect(act())
        except Refusal as refusal:
            show_refusal(form, refusal)
    return None


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    title: Text,
    act: Callable[[], Any],
    *,
    button: Text = SAVE,
    template: str = "form.html",
    **context: Any,
) -> HttpResponse:
    context |= {"form": form, "title": title, "button": button}
    return attempt(form, act) or render(request, template, context, status=422 if form.is_bound else 200)


@dataclass(frozen=True)
class Page(Generic[M]):
    """It counts nothing, so a long list costs no more than a short one."""

    records: list[M]
    number: int
    has_next: bool

    def __iter__(self) -> Iterator[M]:
        return iter(self.records)


def page_of(request: HttpRequest, records: models.QuerySet[M]) -> Page[M]:
    asked = request.GET.get("page", "")
    number = int(asked) if re.fullmatch("[1-9][0-9]{0,5}", asked) else 1
    found = list(records[(number - 1) * PAGE_SIZE : number * PAGE_SIZE + 1])
    return Page(found[:PAGE_SIZE], number, len(found) > PAGE_SIZE)
