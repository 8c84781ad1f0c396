from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from emclab.accounts.access import TECHNICIANS, TEST_STAFF, SignedInRequest, allow
from emclab.web.pages import form_page, posted
from emclab.web.pictures import picture_response
from measurements import photos
from measurements.models import Photo, Test
from measurements.views.tests import live_test


class PhotoForm(forms.Form):
    photo = forms.FileField(label=_("Photo"), widget=forms.FileInput({"accept": "image/*"}))
    caption = forms.CharField(label=_("Description"), max_length=300, required=False)


@allow(TECHNICIANS)
def add_photo(request: SignedInRequest, test_pk: int) -> HttpResponse:
    test = live_test(test_pk)
    form = PhotoForm(posted(request), request.FILES or None)

    def save() -> Test:
        return photos.add_photo(request.user, test, **form.cleaned_data).test

    return form_page(request, form, _("Add a photo"), save, parent=test)


@allow(TEST_STAFF)
def photo(request: SignedInRequest, pk: int) -> HttpResponse:
    return picture_response(get_object_or_404(Photo, pk=pk).sha256)


@allow(TECHNICIANS)
@require_POST
def remove_photo(request: SignedInRequest, pk: int) -> HttpResponse:
    photo = get_object_or_404(Photo, pk=pk)
    photos.remove_photo(request.user, photo)
    return redirect(photo.test)
