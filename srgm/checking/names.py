"""Which model or criterion a printed name stands for. One that is in doubt stands for none."""

import re
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from functools import cache
from shlex import quote
from typing import Any, NamedTuple

from srgm import Model, models
from srgm.arguments import several
from srgm.fitting.criteria import CRITERIA, known_name

from .cells import ESTIMATE, is_number, plain, symbol

Meaning = str | Model | Callable[..., Any]

# Models that papers write in several forms under the same letters.
_SEVERAL_FORMS = ("gompertz", "logistic", "power_law", "zhang_teng_pham", "teng_pham")
_LONGEST = 200  # characters in a name or a heading
_LIKENESS = 0.88  # of a misspelt name to the right one: about one letter in nine may be wrong

# A row's number before a name, and a citation or a footnote's mark after it.
_DECORATION = (
    r"^(?:\(?\d{1,2}[.)]?|M(?:odel)? ?\d{1,2}[.:]) +(?=\D)"
    r"|(?: ?\[[\d ,–-]*\]| ?\((?:19|20)\d\d\w?\)| ?\^\w| ?[*∗†‡²]){1,3}$"
)
_CITATION = r"et al|(19|20)\d\d|^M(odel)? ?\d+$"
_IN_BRACKETS = r"([^()]+?) ?\(([^()]+)\)(?i: model)?"
_PREDICTION = r"(?i)\b(predict\w*|pred|forecast\w*|test(ing)?|validation|hold-?out)\b"
# What a heading may say besides the criterion: its formula, its direction, and that it is of a fit.
_ASIDE = r"(?i)[∑Σ=].*|[↑↓*†%]|\b(values?|score|lse|mle|(?<!of )fit(ting|ted)?|train(ing)?)\b"


class Quantity(NamedTuple):
    """What a heading stands for: a criterion, on the points that were fitted or on the rest."""

    criterion: str
    predicts: bool

    def __str__(self) -> str:
        """As the ledger gives it."""
        name = f"{self.criterion} (prediction)" if self.predicts else self.criterion
        return name.replace("SSE (prediction)", "holdout_SSE")


class Names:
    """The usual names of models and criteria, and before them those that the user has explained."""

    def __init__(
        self,
        models: Mapping[str, Meaning] | Iterable[Meaning] | Meaning | None,
        criteria: Mapping[str, str] | None,
    ) -> None:
        if not isinstance(models, Mapping):
            models = {each.key: each for each in map(_model, several(models))}
        given = {str(name): _model(meaning) for name, meaning in models.items()}
        self._models = {_bare(plain(name)): model for name, model in given.items()} | given
        explained = {_bare(plain(str(h))): _quantity(of) for h, of in (criteria or {}).items()}
        if None in explained.values():
            usable = ", ".join(filter(_quantity, CRITERIA))
            raise ValueError(f"{criteria} names no criterion that can be checked: take {usable}")
        self.criterion = cache(lambda heading: explained.get(_bare(heading)) or _quantity(heading))
        self.models = cache(self._candidates)

    def parameters(self, name: str) -> set[str]:
        """The parameters of the models that the name may stand for."""
        return {symbol(each) for model in self.models(name) for each in model.parameters}

    def is_misspelt(self, name: str) -> bool:
        """Whether the name is only known as a near match."""
        return self.models(name) != self.models(name, exactly=True)

    def rarer_meanings(self, name: str) -> list[str]:
        """The keys of what some papers mean by a name that is taken in its usual sense."""
        if self._is_certain(name):
            return []
        keys = models.meanings(name) or models.meanings(re.sub(_DECORATION, "", name))
        return [key for key in keys if key != self.models(name)[0].key]

    def doubt(self, name: str) -> str:
        """Why a name may not mean the model that it was taken for, and how to say what it means."""
        keys = [each.key for each in self.models(name)]
        if len(keys) != 1:
            problem = f"could mean {' or '.join(keys)}" if keys else "is no known model"
        elif rarer := self.rarer_meanings(name):
            problem = f"usually means {keys[0]}, but some papers mean {' or '.join(rarer)}"
        elif self.is_misspelt(name) or (keys[0] in _SEVERAL_FORMS and not self._is_certain(name)):
            problem = f"may stand for another formula than that of {keys[0]}"
        else:
            return ""
        return (
            f'"{name}" {problem}; say which by a key, as in models={{"{name}": "KEY"}} or '
            f'--model {quote(f"{name}=KEY")}, or by a function, as in models={{"{name}": function}}'
            " or --models FILE.py"
        )

    def obstacle(self, heading: str) -> str:
        """Why a column cannot be checked, and what would let it be."""
        if self.criterion(heading):
            return "it measures prediction: say how many points were fitted (fitted=N, --fitted N)"
        return (
            f'"{heading}" is no known criterion; if it is one under another name, give its key, '
            f'as in criteria={{"{heading}": "MSE"}} or --criterion {quote(heading + "=MSE")}'
        )

    def _is_certain(self, name: str) -> bool:
        (taken,) = self.models(name)
        return name == taken.key or taken in self._models.values()

    def _candidates(self, name: str, exactly: bool = False) -> tuple[Model, ...]:
        if len(name) > _LONGEST or "=" in name or is_number(name):
            return ()
        short = re.sub(_DECORATION, "", name).strip()
        for spelling in name, _bare(name), _bare(short):
            if spelling in self._models:
                return (self._models[spelling],)
        found = _built_in(name) or _built_in(short)
        # What stands in brackets is an abbreviation, or a source.
        if not found and (both := re.fullmatch(_IN_BRACKETS, short)):
            meant = [
                self.models(part, exactly)
                for part in both.groups()
                if not re.search(_CITATION, part)
            ]
            found = tuple(each for some in meant[:1] for each in some if each in meant[-1])
        return found if found or exactly else _near_match(_bare(short))


def _quantity(heading: str) -> Quantity | None:
    if len(heading) > _LONGEST or ESTIMATE.match(heading):
        return None
    whole = re.sub(_ASIDE, "", heading.replace("R\u0304", "adjusted R"))
    for predicts, text in enumerate([whole, re.sub(_PREDICTION, "", whole)]):
        parts = re.split(r"[()\[\]]", text)  # a name and its abbreviation
        meant = set(map(known_name, filter(str.strip, parts)))
        name = known_name("".join(parts)) or (len(meant) == 1 and meant.pop())
        if name == "holdout_SSE":
            return Quantity("SSE", predicts=True)
        if name and CRITERIA[name].basis in ("totals", "totals" if predicts else "likelihood"):
            return Quantity(name, bool(predicts))
    return None


def _bare(name: str) -> str:
    """Letters and digits alone, without the words that any model's name may have."""
    return re.sub(r"[\W_]|(?<=.)(model|srgm|srm|nhpp)", "", name.replace("²", "2").casefold())


# A name that `srgm.model` knows, for each way in which one is printed.
_SPELLINGS = {_bare(name): name for m in models.ALL_MODELS.values() for name in (m.label, *m.names)}


def _built_in(name: str) -> tuple[Model, ...]:
    known = name if models.meanings(name) else _SPELLINGS.get(_bare(name))
    return tuple(map(models.model, models.candidates(known))) if known else ()


def _near_match(spelling: str) -> tuple[Model, ...]:
    """The one model with a name much like this.

    Another number is no slip, nor are two letters more or fewer. Names of under six letters are
    abbreviations, in which each letter counts.
    """
    found = {
        _built_in(_SPELLINGS[each])
        for each in get_close_matches(spelling, _SPELLINGS, cutoff=_LIKENESS)
        if re.findall(r"\d|i+$", each) == re.findall(r"\d|i+$", spelling)
        and abs(len(each) - len(spelling)) < 2 < len(each) - 3
    }
    return found.pop() if len(found) == 1 else ()


def _model(meaning: Any) -> Model:
    return Model(meaning) if callable(meaning) else models.model(meaning)
