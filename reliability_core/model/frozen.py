"""Names and collections held in one form, so that equal content compares and hashes equal."""

import re
import unicodedata
from collections import Counter
from typing import Any, NoReturn, TypeVar

_Item = TypeVar("_Item")


def one_spelling(name: str) -> str:
    """Unicode can spell an accented letter, and a space, in ways that look alike but compare unequal."""
    return name if name.isascii() else re.sub("[\u00a0\u2007\u202f]", " ", unicodedata.normalize("NFC", name))


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A sort key that puts level 2 before level 10."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]{1,99})", name))], name


class _ReadOnlyDict(dict[str, _Item]):
    """Unlike `MappingProxyType` it can be pickled, and pydantic serialises it as any dict."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a case is read-only: build a changed copy")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def read_only(items: dict[str, _Item]) -> dict[str, _Item]:
    return _ReadOnlyDict({name: items[name] for name in sorted(items, key=natural_order)})


def sorted_once(items: tuple[_Item, ...]) -> tuple[_Item, ...]:
    """The items in order. A repeat is refused, as it is usually a slip for another item."""
    if repeated := [item for item, count in Counter(items).items() if count > 1]:
        raise ValueError(f"lists {repeated[0]!r} more than once")
    return tuple(sorted(items, key=lambda item: natural_order(str(item))))
