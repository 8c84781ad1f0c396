from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Editable
from emclab.kinds.emissions.limit_sets import SHIPPED
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json, plain

DEFINING_FIELDS = ["name", "kind", "source", "distance_m", "ac_input_only"]


class LimitSet(Editable):
    """One version of a set of limits. Once it is published, it never changes."""

    name = models.CharField(_("name"), max_length=60)
    number = models.PositiveIntegerField(_("version"), default=1)
    kind = models.CharField(
        _("kind of test"),
        max_length=20,
        choices={name: kind.title for name, kind in KINDS.items() if kind.takes_limit_sets},
    )
    source = models.CharField(_("source"), max_length=500, help_text=_("The document, edition and table."))
    distance_m = models.DecimalField(_("distance (m)"), max_digits=5, decimal_places=2, null=True, blank=True)
    ac_input_only = models.BooleanField(_("AC power inputs only"), default=False)
    segments = models.JSONField(default=list, blank=True)
    published = models.BooleanField(_("published"), default=False)

    class Meta:
        ordering = ["name", "-number"]
        verbose_name = _("limit set")
        constraints = [models.UniqueConstraint(fields=["name", "number"], name="one_limit_set_a_version")]

    def __str__(self) -> str:
        return f"{self.name} v{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("limit-set", args=[self.pk])

    def clean(self) -> None:
        if self.name.casefold() in (shipped["name"].casefold() for shipped in SHIPPED.values()):
            raise ValidationError({"name": _("A set that ships with emclab has this name.")})

    @property
    def definition(self) -> Json:
        fields = {name: plain(getattr(self, name)) for name in DEFINING_FIELDS}
        return fields | {"version": self.number, "segments": self.segments}


def published(keys: Sequence[str] | None = None) -> dict[str, Json]:
    """The definitions of all published sets, or of those with these keys.

    A key is what a session stores: a shipped set's name, or a published version's id.
    """
    own = LimitSet.objects.filter(published=True)
    if keys is not None:
        own = own.filter(pk__in=[key for key in keys if key.isascii() and key.isdigit() and len(key) < 18])
    definitions = dict(SHIPPED)
    for limit_set in own:
        definitions[str(limit_set.pk)] = limit_set.definition
    if keys is None:
        return definitions
    return {key: definitions[key] for key in keys if key in definitions}
