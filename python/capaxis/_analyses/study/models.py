"""Factor models: the paper's six, and those that a user writes."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from capaxis._analyses.wording import listed, suggestion
from capaxis._store.sorts import REGIONS, US, regional_provider
from capaxis.errors import InputError


class Factor(NamedTuple):
    provider: str
    name: str

    def __str__(self) -> str:
        return f"{self.provider}.{self.name}" if self.provider else self.name


@dataclass(frozen=True)
class Model:
    name: str
    factors: tuple[Factor, ...]


PANEL_PROVIDER = "panel"
SIGNAL_PROVIDER = "signal"
UNNAMED_MODEL = "model"  # as the records of a user's own frames call it
MARKET_NAMES = ("mkt_rf", "mkt")
PUBLISHERS = frozenset(
    {"q5", "jkp", *(regional_provider(p, r) for p in ("ff3", "ff5", "mom") for r in REGIONS)}
)
"""The providers whose files `load` recognises. Their excess returns are over the US bill rate."""

_OWN_MODEL = "write your own, as in mine=FF5+lab.quality or mine=ff3.mkt_rf+lab.quality"


def _from(provider: str, names: str) -> tuple[Factor, ...]:
    return tuple(Factor(provider, name) for name in names.split())


def built_in_models(region: str = US) -> tuple[Model, ...]:
    """French's two files each have their own market, SMB and HML, and q5 has its own market.

    For emerging markets he publishes only the five-factor file, and q5 exists only for the US.
    """
    three = "ff5" if region == "emerging" else "ff3"
    ff3 = _from(regional_provider(three, region), "mkt_rf smb hml")
    ff5 = _from(regional_provider("ff5", region), "mkt_rf smb hml rmw cma")
    momentum = _from(regional_provider("mom", region), "mom")
    return (
        Model("CAPM", ff3[:1]),
        Model("FF3", ff3),
        Model("Carhart", ff3 + momentum),
        Model("FF5", ff5),
        Model("FF6", ff5 + momentum),
        *[Model("q5", _from("q5", "mkt_rf me ia roe eg"))] * (region == US),
    )


PANEL_MODELS = (
    Model("market", _from(PANEL_PROVIDER, "mkt_rf")),
    Model("size", _from(PANEL_PROVIDER, "mkt_rf smb")),
    Model("momentum", _from(PANEL_PROVIDER, "mkt_rf smb mom")),
)
"""Made of the factors that a build makes from the stock data themselves."""


def parse_models(
    texts: Sequence[str], loaded: Iterable[Factor], region: str = US
) -> tuple[Model, ...]:
    """Read ``--model`` values. A factor need not be loaded; ``loaded`` settles its spelling."""
    parser = _Parser(region, loaded)
    models: dict[str, Model] = {}
    for text in texts:
        model = parser.model(text)
        if models.setdefault(model.name, model) != model:
            raise InputError(f"Two different models are named {model.name!r}. Rename one.")
    return tuple(models.values())


def factors_of(models: Iterable[Model]) -> list[Factor]:
    return list(dict.fromkeys(factor for model in models for factor in model.factors))


def _by_name(models: Iterable[Model]) -> Mapping[str, Model]:
    return {model.name.lower(): model for model in models}


class _Parser:
    """Reads NAME=TERM+TERM-TERM, where a term is a model's name or PROVIDER.FACTOR."""

    def __init__(self, region: str, loaded: Iterable[Factor]) -> None:
        self._region = region
        self._spellings = {str(factor).lower(): factor for factor in loaded}
        has_panel = any(factor.provider == PANEL_PROVIDER for factor in self._spellings.values())
        self._models = _by_name([*built_in_models(region), *PANEL_MODELS * has_panel])

    def model(self, text: str) -> Model:
        if text.lower() in self._models:
            return self._models[text.lower()]
        split = text.find("=", 1)  # a name may itself begin with "="
        name, formula = (text[:split].strip(), text[split + 1 :]) if split > 0 else (text, text)
        if split > 0 and name.lower() in _by_name(built_in_models()):
            raise InputError(f"{name!r} is a built-in model's name. Give your model another.")
        factors: list[Factor] = []
        for part in formula.split("+"):
            added, *dropped = terms = self._split_at_minus(part)
            if not all(terms):
                raise InputError(
                    f"The model {text!r} has an empty term. Name a factor, or {_OWN_MODEL}."
                )
            factors += self._term(added)
            for term in dropped:
                gone = self._to_drop(term, factors, text)
                factors = [factor for factor in factors if factor not in gone]
        if not factors:
            raise InputError(f"The model {text!r} drops all of its factors. Keep at least one.")
        return Model(name, tuple(factors))

    def _split_at_minus(self, text: str) -> list[str]:
        """A hyphen inside a loaded factor's name, as in my-lab.quality, is part of that name."""
        pieces, terms = text.split("-"), []
        while pieces:
            joined = ["-".join(pieces[:count]).strip() for count in range(len(pieces), 0, -1)]
            term = next((each for each in joined if each.lower() in self._spellings), joined[-1])
            terms.append(term)
            pieces = pieces[term.count("-") + 1 :]
        return terms

    def _to_drop(self, term: str, factors: Sequence[Factor], text: str) -> Collection[Factor]:
        """A factor's provider may be left out here, if the model has one factor of that name."""
        namesakes = [factor for factor in factors if factor.name == term.lower()]
        gone = namesakes if len(namesakes) == 1 else self._term(term)
        if absent := [str(factor) for factor in gone if factor not in factors]:
            raise InputError(
                f"The model {text!r} drops {listed(absent)}, which it does not have. At that point "
                f"its factors are {listed(map(str, factors)) if factors else 'all dropped'}."
            )
        return gone

    def _term(self, term: str) -> tuple[Factor, ...]:
        if term.lower() in self._models:
            return self._models[term.lower()].factors
        provider, dot, name = term.lower().partition(".")
        if not dot:
            raise InputError(self._why_unknown(term))
        factor = self._spellings.get(term.lower(), Factor(provider, name))
        if factor.name == "rf":
            raise InputError(
                f"{factor} is the risk-free rate, and a factor must be an excess return. Leave it "
                "out."
            )
        return (factor,)

    def _why_unknown(self, term: str) -> str:
        names = [model.name for model in self._models.values()]
        choices = f"Choose {listed(names, 'or')}, or {_OWN_MODEL}."
        if term.lower() in _by_name(built_in_models()):
            return f"{term} has no factors for {REGIONS[self._region]}. {choices}"
        namesakes = [str(f) for f in self._spellings.values() if f.name == term.lower()]
        hint = f" Did you mean {listed(namesakes, 'or')}?" if namesakes else suggestion(term, names)
        return f"Unknown model {term!r}.{hint} {choices}"
