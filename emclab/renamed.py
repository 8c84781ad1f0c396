"""Keeps a released function working after it and its parameters got better names."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

R = TypeVar("R")


def with_released_parameters(function: Callable[..., R], **present_names: str) -> Callable[..., R]:
    """The function as it was released: `equipment="eut"` says that `eut` was called `equipment`."""
    released_names = {present: released for released, present in present_names.items()}

    @wraps(function)
    def as_released(*args: Any, **kwargs: Any) -> R:
        return function(*args, **{present_names.get(name, name): value for name, value in kwargs.items()})

    signature = inspect.signature(function)
    parameters = [
        parameter.replace(name=released_names.get(name, name))
        for name, parameter in signature.parameters.items()
    ]
    vars(as_released)["__signature__"] = signature.replace(parameters=parameters)
    return as_released
