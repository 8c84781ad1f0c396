"""The building blocks of test documents. A field is declared once, for JSON and for the entry form."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from django.utils.translation import gettext as _
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    ValidationError,
)
from pydantic_core import ErrorDetails

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise as Text
else:
    Text = str

__all__ = ["Text"]

Json = dict[str, Any]


class Part(BaseModel):
    """A document, or an object inside one. Unknown fields are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True)


# No repr: pydantic prints annotations as it builds a model, before translations can be loaded.
@dataclass(frozen=True, eq=False, repr=False)
class Label:
    """Annotates a field with what people see of it."""

    text: Text
    help: Text = ""
    choices: Mapping[Any, Text] | None = None


@dataclass(frozen=True, eq=False)
class TypedAs:
    """Annotates a list or a mapping with how it is typed into one box. `parse` raises ValueError."""

    parse: Callable[[str], Any]
    show: Callable[[Any], str]
    multiline: bool = False


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(_("Enter a number."))
    return value


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _storable(text: str) -> str:
    if "\0" in text:
        raise ValueError(_("Must be text."))
    return text


Number = Annotated[Decimal, Field(allow_inf_nan=False), BeforeValidator(_not_a_truth_value)]
Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
Flag = StrictBool
# Samples, lines and uploads may be named by a whole number; 1 and "1" are the same.
Name = Annotated[
    str, Field(min_length=1, max_length=255), AfterValidator(_storable), BeforeValidator(_as_text)
]


class InvalidDocument(ValueError):
    """Messages by field path, such as `readings.0.level_db`. The empty path is the whole document.

    Validators raise it with a path that starts at their own model; rules, at the document.
    """

    def __init__(self, problems: Mapping[str, str]) -> None:
        self.problems = dict(problems)
        super().__init__(" ".join(f"{path}: {text}" if path else text for path, text in problems.items()))


P = TypeVar("P", bound=BaseModel)


def parse(model: type[P], data: Any) -> P:
    """The data as this model. Raises InvalidDocument, with the first problem of each field."""
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        problems: dict[str, str] = {}
        for error in invalid.errors():
            cause = error.get("ctx", {}).get("error")
            own_problems = cause.problems if isinstance(cause, InvalidDocument) else {"": _message(error)}
            for path, text in own_problems.items():
                problems.setdefault(_dotted_path([*error["loc"], path]), text)
        raise InvalidDocument(problems) from None


def plain(value: Any) -> Any:
    """A document's value as plain JSON, leaving out what is not set."""
    if isinstance(value, BaseModel):
        return plain(value.model_dump(exclude_none=True))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    return value


def _dotted_path(steps: Sequence[str | int]) -> str:
    return ".".join(str(step) for step in steps if step not in ("", "[key]"))


def _message(error: ErrorDetails) -> str:
    context = error.get("ctx", {})
    if error["type"] == "value_error":
        return str(context["error"])
    templates = {
        "missing": _("This field is required."),
        "extra_forbidden": _("There is no such field."),
        "greater_than": _("Must be more than {gt}."),
        "greater_than_equal": _("Must be at least {ge}."),
        "less_than": _("Must be less than {lt}."),
        "less_than_equal": _("Must be at most {le}."),
        "literal_error": _("Must be one of {expected}."),
        "enum": _("Must be one of {expected}."),
        "too_short": _("Needs at least {min_length} values."),
        "too_long": _("Takes at most {max_length} values."),
        "string_too_short": _("This field is required."),
        "string_too_long": _("Takes at most {max_length} characters."),
        "finite_number": _("Enter a finite number."),
        "decimal": _("Enter a number."),
        "int": _("Enter a whole number."),
        "bool": _("Must be true or false."),
        "string": _("Must be text."),
        "list": _("Must be a list."),
        "tuple": _("Must be a list."),
        "dict": _("Must be an object."),
        "model": _("Must be an object."),
    }
    template = templates.get(error["type"]) or templates.get(error["type"].split("_")[0])
    return template.format(**context) if template else error["msg"]
