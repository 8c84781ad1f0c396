"""The fields of a document or a row, as people see them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from django.utils.translation import gettext as _
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from emclab.kinds.declaration import Kind
from emclab.kinds.schema import Label, Text, TypedAs
from emclab.kinds.wording import NO_VALUE

Choices = Mapping[str, Mapping[Any, Text]]


@dataclass(frozen=True)
class Declared:
    """A field of a document. One inside a nested object has a dotted name: `climate.humidity_percent`."""

    name: str
    type: Any
    label: Label
    typed_as: TypedAs | None
    required: bool
    default: Any
    # The label of the object that it is in.
    section: Text = ""

    @property
    def options(self) -> Mapping[Any, Text] | None:
        if self.label.choices:
            return self.label.choices
        if get_origin(self.type) is Literal:
            return {value: str(value) for value in get_args(self.type)}
        if isinstance(self.type, type) and issubclass(self.type, Enum):
            return {member.value: str(member.value) for member in self.type}
        return {True: _("Yes"), False: _("No")} if self.type is bool else None

    def value_in(self, values: Mapping[str, Any]) -> Any:
        value: Any = values
        for step in self.name.split("."):
            value = value.get(step) if isinstance(value, Mapping) else None
        return value

    def shown(self, values: Mapping[str, Any], choices: Choices) -> str:
        value = self.value_in(values)
        if value is None:
            return NO_VALUE
        if self.typed_as:
            return self.typed_as.show(value) or NO_VALUE
        options = choices.get(self.name) or self.options or {}
        return str(options.get(value, value))


def declared(model: type[BaseModel], names: Sequence[str] | None = None) -> list[Declared]:
    """The model's fields, or only those named. A nested object gives its own fields in its place."""
    fields: list[Declared] = []
    for name in model.model_fields if names is None else names:
        fields += _declared(name, model.model_fields[name])
    return fields


def shown_settings(kind: Kind[Any], values: Mapping[str, Any]) -> list[tuple[Text, str]]:
    """The label and the printed value of each setting that has a value."""
    settings = []
    for field in declared(kind.document, kind.settings):
        if field.value_in(values) in (None, []):
            continue
        label = f"{field.section} · {field.label.text}" if field.section else field.label.text
        settings.append((label, field.shown(values, {})))
    return settings


def _declared(name: str, info: FieldInfo, optional: bool = False, section: Text = "") -> Iterator[Declared]:
    bare, marks = _unwrapped(info.annotation, list(info.metadata))
    if isinstance(bare, type) and issubclass(bare, BaseModel):
        section = next((mark.text for mark in marks if isinstance(mark, Label)), section)
        for inner, inner_info in bare.model_fields.items():
            yield from _declared(f"{name}.{inner}", inner_info, optional or not info.is_required(), section)
        return
    yield Declared(
        name=name,
        section=section,
        type=bare,
        label=next((mark for mark in marks if isinstance(mark, Label)), Label(name)),
        typed_as=next((mark for mark in marks if isinstance(mark, TypedAs)), None),
        required=info.is_required() and not optional,
        default=None if info.is_required() else info.get_default(call_default_factory=True),
    )


def _unwrapped(annotation: Any, marks: list[Any]) -> tuple[Any, list[Any]]:
    """The type inside any `Annotated` and `| None`, and the marks that annotate it."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _unwrapped(arguments[0], [*marks, *arguments[1:]])
    if origin in (Union, UnionType):
        return _unwrapped(next(option for option in arguments if option is not NoneType), marks)
    return annotation, marks
