from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Editable
from measurements.models.test import Test


class Photo(Editable):
    test = models.ForeignKey(Test, models.PROTECT, related_name="photos")
    sha256 = models.CharField(max_length=64)
    caption = models.CharField(_("description"), max_length=300, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("photo")

    def __str__(self) -> str:
        return self.caption

    def get_absolute_url(self) -> str:
        return reverse("photo", args=[self.pk])

    @property
    def belongs_to(self) -> str:
        return self.test.belongs_to
