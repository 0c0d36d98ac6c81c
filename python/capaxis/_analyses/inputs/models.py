"""Factor models: the paper's six, and those that a user writes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from capaxis._analyses.wording import listed, suggestion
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


def _from(provider: str, names: str) -> tuple[Factor, ...]:
    return tuple(Factor(provider, name) for name in names.split())


# French's two files each have their own market, SMB and HML, and q5 has its own market.
_FF3 = _from("ff3", "mkt_rf smb hml")
_FF5 = _from("ff5", "mkt_rf smb hml rmw cma")
_MOMENTUM = _from("mom", "mom")
BUILT_IN = {
    model.name.lower(): model
    for model in (
        Model("CAPM", _FF3[:1]),
        Model("FF3", _FF3),
        Model("Carhart", _FF3 + _MOMENTUM),
        Model("FF5", _FF5),
        Model("FF6", _FF5 + _MOMENTUM),
        Model("q5", _from("q5", "mkt_rf me ia roe eg")),
    )
}
_OWN_MODEL = "write your own, as in mine=FF5+lab.quality or mine=ff3.mkt_rf+lab.quality"


def parse_models(texts: Sequence[str], loaded: Iterable[Factor]) -> tuple[Model, ...]:
    """Read ``--model`` values. A factor need not be loaded; ``loaded`` settles its spelling."""
    spellings = {str(factor).lower(): factor for factor in loaded}
    models: dict[str, Model] = {}
    for text in texts:
        model = BUILT_IN.get(text.lower()) or _own_model(text, spellings)
        if models.setdefault(model.name, model) != model:
            raise InputError(f"Two different models are named {model.name!r}. Rename one.")
    return tuple(models.values())


def factors_of(models: Iterable[Model]) -> list[Factor]:
    return list(dict.fromkeys(factor for model in models for factor in model.factors))


def _own_model(text: str, spellings: dict[str, Factor]) -> Model:
    split = text.find("=", 1)  # a name may itself begin with "="
    name, formula = (text[:split].strip(), text[split + 1 :]) if split > 0 else (text, text)
    if name.lower() in BUILT_IN:
        raise InputError(f"{name!r} is a built-in model's name. Give your model another.")
    terms = [term.strip() for term in formula.split("+")]
    if not all(terms):
        raise InputError(f"The model {text!r} has an empty term. Name a factor, or {_OWN_MODEL}.")
    return Model(name, tuple(factor for term in terms for factor in _term(term, spellings)))


def _term(term: str, spellings: dict[str, Factor]) -> tuple[Factor, ...]:
    if term.lower() in BUILT_IN:
        return BUILT_IN[term.lower()].factors
    provider, dot, name = term.lower().partition(".")
    if not dot:
        names = [model.name for model in BUILT_IN.values()]
        namesakes = [str(factor) for factor in spellings.values() if factor.name == provider]
        hint = f" Did you mean {listed(namesakes, 'or')}?" if namesakes else suggestion(term, names)
        raise InputError(
            f"Unknown model {term!r}.{hint} Choose {listed(names, 'or')}, or {_OWN_MODEL}."
        )
    factor = spellings.get(term.lower(), Factor(provider, name))
    if factor.name == "rf":
        raise InputError(
            f"{factor} is the risk-free rate, and a factor must be an excess return. Leave it out."
        )
    return (factor,)
