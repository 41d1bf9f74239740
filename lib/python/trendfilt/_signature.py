"""A task's parameters as the keywords of a function. The build lists them in _keywords."""
import inspect
from typing import Any, Callable, NamedTuple


class Keyword(NamedTuple):
    name: str
    default: Any
    prompt: str
    choices: str
    unit: str  # the words of par/parameters.txt, between commas
    by: str


class Keywords:
    """As a decorator, shows them in the signature and help of a function with **parameters."""

    def __init__(self, *keywords: Keyword) -> None:
        self._keywords = {one.name: one for one in keywords}

    def taken_by(self, taker: str) -> tuple[str, ...]:
        return tuple(name for name, one in self._keywords.items() if one.by == taker)

    def unit(self, name: str) -> list[str]:
        return self._keywords[name].unit.split(",") if name in self._keywords else []

    def __call__(self, function: Callable[..., Any]) -> Any:
        signature = inspect.signature(function)
        rest = [one for name, one in self._keywords.items() if name not in signature.parameters]
        setattr(function, "__signature__", signature.replace(parameters=[
            *list(signature.parameters.values())[:-1],
            *(inspect.Parameter(one.name, inspect.Parameter.KEYWORD_ONLY, default=one.default)
              for one in rest)]))
        function.__doc__ = inspect.cleandoc(function.__doc__ or "") + "\n\n" + "\n".join(
            f"{one.name:12} {one.prompt}" + (f" [{one.choices}]" if one.choices else "")
            for one in rest)
        return function
