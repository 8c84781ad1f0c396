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
    """A text box whose value is what `typed_as` parses from it, or None if it is empty."""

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
    if field.type is bool and isinstance(field.default, bool):
        return forms.BooleanField(initial=value, **_common_arguments(field))
    if options is not None:
        return _choice_field(field, value, options)
    return _text_field(field, value)


def _common_arguments(field: Declared) -> Json:
    return {"label": field.label.text, "help_text": field.label.help, "required": field.required}


def _choice_field(field: Declared, value: Any, options: Mapping[Any, Text]) -> forms.Field:
    option_by_text = {str(option): option for option in options}
    choices = [(str(option), label) for option, label in options.items()]
    # Nothing is chosen for the technician unless there is only one answer, or a default.
    has_only_one_answer = field.required and len(choices) == 1
    if field.default is None and not has_only_one_answer:
        choices.insert(0, ("", NO_VALUE))
    initial = None if value is None else str(value)
    return forms.TypedChoiceField(
        choices=choices,
        coerce=option_by_text.get,
        empty_value=None,
        initial=initial,
        **_common_arguments(field),
    )


def _text_field(field: Declared, value: Any) -> forms.Field:
    if field.typed_as:
        typed_as = field.typed_as
    elif field.type in (Decimal, int):
        typed_as = NUMBER
    else:
        typed_as = TypedAs(str, str)
    widget = forms.Textarea({"rows": 6}) if typed_as.multiline else forms.TextInput({"autocomplete": "off"})
    if typed_as is NUMBER:
        widget.attrs["class"] = "number"
    initial = None if value is None else typed_as.show(value)
    return ParsedField(typed_as, initial=initial, widget=widget, **_common_arguments(field))


def form_fields(
    fields: Sequence[Declared], values: Mapping[str, Any], choices: Choices
) -> dict[str, forms.Field]:
    """Return a form field for each declared field, by name, filled in from `values`.

    `choices` replaces a field's own options. A field for which it has an empty table is left out.
    """
    fields_by_name = {}
    for field in fields:
        if choices.get(field.name) == {}:
            continue
        value = field.value_in(values)
        if value is None:
            value = field.default
        form_field = _form_field(field, value, choices.get(field.name, field.options))
        form_field.section = field.section or None  # type: ignore[attr-defined]
        fields_by_name[field.name] = form_field
    return fields_by_name


def nested(fields: Sequence[Declared], cleaned: Mapping[str, Any]) -> Json:
    """Return the form's values in the document's shape. An empty box is left out."""
    values: Json = {}
    for field in fields:
        if cleaned.get(field.name) is not None:
            *parents, name = field.name.split(".")
            target = values
            for parent in parents:
                target = target.setdefault(parent, {})
            target[name] = cleaned[field.name]
    return values
