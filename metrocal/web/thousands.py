"""Numbers such as 6.000, typed on a page whose language writes thousands that way.

In a file, its other quantities settle the decimal mark. On a page they do not, since they may be left from an
earlier calibration or from someone else. So such a number is a fault until it is written another way.
"""

import re

from metrocal.errors import located
from metrocal.files.settings import decimal_mark, path_of, quantity_texts
from metrocal.translation import phrase
from metrocal.units.numbers import read_number
from metrocal.web.documents import Data, list_at, put
from metrocal.web.folder import Folder, beside


def _thousands_mark() -> str:
    return "," if phrase("1.5")[1] == "." else "."


def _doubtful() -> re.Pattern[str]:
    return re.compile(rf"(?<![\w.,])[1-9]\d{{0,2}}[{_thousands_mark()}]\d{{3}}(?![\d.,(]|[eE][-+]?\d| \d)")


def settle_thousands(data: Data) -> None:
    """For a file that was written elsewhere: a decimal that could pass for thousands gets a fourth digit."""
    if (decimal_mark(data) or ".") == _thousands_mark():
        for place, text in list(quantity_texts(data)):
            put(data, place, _doubtful().sub(r"\g<0>0", text))


def refuse_doubtful_thousands(folder: Folder, name: str) -> None:
    """In this file, and in the shared files that it names."""
    data = folder.data(name)
    shared = [each for each in (data.get("laboratory"), *list_at(data, "standards")) if isinstance(each, str)]
    for file in filter(folder.has, (name, *(beside(name, each) for each in shared))):
        for place, text in quantity_texts(folder.data(file)):
            for number in _doubtful().findall(text):
                with located(f"{file}, {path_of(place)}"):
                    read_number(number, "?")
