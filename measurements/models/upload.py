"""The files that were uploaded for a session."""

from typing import ClassVar, Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Immutable, User
from emclab.accounts.models.audit import OneByOne
from measurements.models.session import Session


class ReadAs(models.TextChoices):
    TRACE = "trace"
    TABLE = "table"
    WAVEFORM = "waveform"


class Uploads(OneByOne["Upload"]):
    def traces(self) -> Self:
        return self.filter(read_as=ReadAs.TRACE)

    def captures(self) -> Self:
        return self.filter(read_as=ReadAs.WAVEFORM)


UploadManager = models.Manager.from_queryset(Uploads)


class Upload(Immutable):
    """A file, byte for byte, and how it was read when it arrived."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="uploads")
    name = models.CharField(_("file"), max_length=255)
    sha256 = models.CharField(max_length=64)
    size_bytes = models.PositiveBigIntegerField()
    read_as = models.CharField(max_length=20, choices=ReadAs, default=ReadAs.TRACE)
    arrays_sha256 = models.CharField(max_length=64, blank=True)
    contents = models.JSONField()
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)

    objects: "ClassVar[UploadManager[Upload]]" = UploadManager()

    class Meta:
        ordering = ["pk"]
        verbose_name = _("upload")

    def __str__(self) -> str:
        return self.name

    @property
    def belongs_to(self) -> str:
        return f"session:{self.session_id}"
