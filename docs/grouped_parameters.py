"""A Griffe extension that shows a docstring's `draws, seed` as one entry of the API reference.

Griffe would give each name an entry, with the first name's type and default, which is wrong for
the others. The signature above the entries has every default.
"""

from itertools import groupby
from typing import Any

import griffe


class GroupedParameters(griffe.Extension):
    def on_function(self, *, func: griffe.Function, **_: Any) -> None:
        for section in func.docstring.parsed if func.docstring else ():
            if isinstance(section, griffe.DocstringSectionParameters):
                groups = groupby(section.value, key=lambda parameter: parameter.description)
                section.value = [_entry(func, list(group)) for _, group in groups]


def _entry(
    function: griffe.Function, group: list[griffe.DocstringParameter]
) -> griffe.DocstringParameter:
    """The entry keeps a type only if the docstring gives one."""
    first = group[0]
    in_signature = [parameter.annotation for parameter in function.parameters]
    is_copied = any(first.annotation is annotation for annotation in in_signature)
    return griffe.DocstringParameter(
        ", ".join(parameter.name for parameter in group),
        description=first.description,
        annotation=None if is_copied else first.annotation,
    )
