"""Entry forms, built from the fields that a kind of test declares."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from emclab.formats.messages import UnreadableFile
from emclab.formats.numbers import parse_decimal
from emclab.kinds.fields import Choices, Declared
from emclab.kinds.schema import Json, Text, TypedAs
from emclab.kinds.wording import NO_VALUE


class ParsedField(forms.CharField):
    def __init__(self, typed_as: TypedAs, **options: Any) -> None:
        super().__init__(**options)
        self.typed_as = typed_as

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.typed_as.parse(text) if text else None
        except UnreadableFile as unreadable:
            raise ValidationError(unreadable.worded(_)) from None
        except ValueError as invalid:
            raise ValidationError(str(invalid)) from None


NUMBER = TypedAs(parse_decimal, str)


def _form_field(field: Declared, value: Any, options: Mapping[Any, Text] | None) -> forms.Field:
    common: Json = {"label": field.label.text, "help_text": field.label.help, "required": field.required}
    if field.type is bool and isinstance(field.default, bool):
        return forms.BooleanField(initial=value, **common)
    if options is not None:
        by_text = {str(option): option for option in options}
        listed = [(str(option), text) for option, text in options.items()]
        # Nothing is chosen for the technician unless there is only one answer, or a default.
        if field.default is None and not (field.required and len(listed) == 1):
            listed.insert(0, ("", NO_VALUE))
        initial = None if value is None else str(value)
        return forms.TypedChoiceField(
            choices=listed, coerce=by_text.get, empty_value=None, initial=initial, **common
        )
    typed_as = field.typed_as or (NUMBER if field.type in (Decimal, int) else TypedAs(str, str))
    widget = forms.Textarea({"rows": 6}) if typed_as.multiline else forms.TextInput({"autocomplete": "off"})
    if typed_as is NUMBER:
        widget.attrs["class"] = "number"
    return ParsedField(
        typed_as, initial=None if value is None else typed_as.show(value), widget=widget, **common
    )


def form_fields(
    fields: Sequence[Declared], values: Mapping[str, Any], choices: Choices
) -> dict[str, forms.Field]:
    made = {}
    for field in fields:
        if choices.get(field.name) == {}:
            continue
        value = field.value_in(values)
        made[field.name] = _form_field(
            field, field.default if value is None else value, choices.get(field.name, field.options)
        )
        made[field.name].section = field.section or None  # type: ignore[attr-defined]
    return made


def nested(fields: Sequence[Declared], cleaned: Mapping[str, Any]) -> Json:
    """The form's values in the document's shape. An empty box is left out."""
    values: Json = {}
    for field in fields:
        if cleaned.get(field.name) is not None:
            *parents, name = field.name.split(".")
            target = values
            for parent in parents:
                target = target.setdefault(parent, {})
            target[name] = cleaned[field.name]
    return values
