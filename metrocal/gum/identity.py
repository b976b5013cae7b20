"""Names that tell one variable from every other, in any process, so that stored values stay correlated."""

import itertools
import os
import secrets
from typing import Generic, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")


class _Namer:
    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._process, self._count = secrets.token_hex(12), itertools.count()

    def __call__(self) -> str:
        return f"{self._process}-{next(self._count)}"


new_identity = _Namer()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=new_identity.restart)


class Living(Generic[T]):
    """The things of one kind that are in use in this process, by their identities."""

    def __init__(self) -> None:
        self._things: WeakValueDictionary[str, T] = WeakValueDictionary()

    def add(self, identity: str, thing: T) -> None:
        self._things.setdefault(identity, thing)

    def get(self, identity: str) -> T | None:
        return self._things.get(identity)
