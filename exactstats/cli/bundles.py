"""Sets of options that several commands take."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

Command = Callable[..., None]


def bundled(**bundles: Callable[..., object]) -> Callable[[Command], Command]:
    """Give a command the options of each bundle, in place of its parameter of that name.

    A bundle is a function or a dataclass whose parameters are annotated for Typer. The command
    receives what the bundle returns.
    """

    def decorate(command: Command) -> Command:
        parts = {name: inspect.signature(bundle).parameters for name, bundle in bundles.items()}
        parameters = [
            each.replace(kind=each.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for each in (parts[name].values() if name in parts else [own])
        ]

        @wraps(command)
        def whole(**given: Any) -> None:
            for name, bundle in bundles.items():
                given[name] = bundle(**{key: given.pop(key) for key in parts[name]})
            command(**given)

        whole.__dict__["__signature__"] = inspect.Signature(parameters)
        whole.__annotations__ = {each.name: each.annotation for each in parameters}
        return whole

    return decorate
