"""A name means one thing: settle a new axis's, provider's or portfolios' among the stored ones."""

import unicodedata
from collections.abc import Collection
from dataclasses import replace

from capaxis._ingest.base.account import Journal, quoted
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.store.draft import WHOLE, Draft
from capaxis._store.sorts import SIZE, SORTS, factor_name
from capaxis.errors import InputError

_KEPT_PROVIDERS = {
    "panel": "the factors made from the loaded stocks",
    "file": "the factors of --factors",
    "signal": "the factors made from --signals",
}


def settle_names(draft: Draft, options: LoadOptions, journal: Journal) -> LoadOptions:
    """A name that is stored already stays usable, and one in another case is that name."""

    def stored(table: str, column: str) -> list[str]:
        draft.verify([table], WHOLE)
        return draft.workspace.values(f"select distinct {column} from {draft.rows(table)}")

    if options.axis:
        axes = stored("characteristics", "axis")
        axis = _as_known("--axis", options.axis, axes, journal)
        if axis not in axes:
            _require_new_axis(axis, axes, journal)
        return replace(options, axis=axis)
    if options.portfolios:
        own = stored("portfolios", "if(origin = 'user', axis, 'size')")
        others = ["size", *SORTS, *stored("characteristics", "axis"), *stored("portfolios", "axis")]
        known = own if _key(options.portfolios) in map(_key, own) else others
        return replace(
            options, portfolios=_as_known("--portfolios", options.portfolios, known, journal)
        )
    if options.provider:
        providers = stored("factors", "provider")
        provider = _as_known("--provider", options.provider.lower(), providers, journal)
        if provider in _KEPT_PROVIDERS and provider not in providers:
            raise InputError(
                f"--provider {provider} is kept for {_KEPT_PROVIDERS[provider]}. "
                "Choose another name."
            )
        return replace(options, provider=provider)
    return options


def _as_known(option: str, given: str, known: Collection[str], journal: Journal) -> str:
    name = given.strip()
    alike = sorted(other for other in known if _key(other) == _key(name))
    if name in known or not alike:
        return name
    journal.lines.append(f"Took {option} {quoted(name)} for {quoted(alike[0])}, the same name.")
    return alike[0]


def _require_new_axis(axis: str, axes: Collection[str], journal: Journal) -> None:
    if _key(axis) in ("size", SIZE, "all"):
        meaning = "every axis" if _key(axis) == "all" else "the built-in axis of market cap"
        raise InputError(f"--axis {axis} means {meaning} in an analysis. Choose another name.")
    factor = factor_name(axis)
    for other in axes:
        if _key(factor_name(other)) == _key(factor):
            raise InputError(
                f"The axes {quoted(axis)} and {quoted(other)} would both give the factor "
                f"panel.{factor}. Choose another name for --axis."
            )
    if factor != axis.lower():
        journal.lines.append(f"In --model, the factor of {quoted(axis)} is panel.{factor}.")


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", name.strip()).casefold()
