"""The built-in models, and how one is found by its key or by the name that a paper gives it."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache
from operator import attrgetter
from types import MappingProxyType

from . import catalogue
from .curves import Model

#: Every built-in model, by its key.
ALL_MODELS = MappingProxyType({key: getattr(catalogue, key) for key in catalogue.FACTS})
#: The models that `compare` takes unasked: the papers' twelve in their order, then eleven more.
MODELS = MappingProxyType({key: each for key, each in ALL_MODELS.items() if each.default})


def model(key: str | Model) -> Model:
    """The built-in model with this key, label or usual abbreviation.

    Case, spaces, hyphens, the word "model" and a citation such as "[14]" do not matter. A name that
    is unknown, or that papers use for several models, raises a `ValueError` that says so.

    Parameters
    ----------
    key
        A key of `srgm.ALL_MODELS`, or a name that papers use. A model is returned as it is.

    Examples
    --------
    >>> srgm.model("GO")
    <Model goel_okumoto(a, b)>
    >>> srgm.model("Delayed S-shaped SRGM [30]").key
    'delayed_s'
    """
    if isinstance(key, Model):
        return key
    if not isinstance(key, str):
        advice = "; wrap a function in srgm.Model" if callable(key) else ""
        raise TypeError(f"expected a model or its key, not {key!r}{advice}")
    found = candidates(key)
    if len(found) == 1:
        return ALL_MODELS[found[0]]
    if found:
        options = " or ".join(map(repr, found))
        raise ValueError(f"{key!r} is a name of several models: give the key, {options}")
    close = get_close_matches(key.lower()[:100], ALL_MODELS, n=1)
    advice = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(ALL_MODELS)}"
    raise ValueError(f"there is no model {key!r}: {advice}")


def candidates(name: str) -> list[str]:
    """The key of each model that a name may usually mean. A model's own key or label means it."""
    if name in ALL_MODELS:
        return [name]
    own, usual, _ = _called(name)
    return own or usual


def meanings(name: str) -> tuple[str, ...]:
    """The key of every model that some paper calls so, the usual meaning first."""
    return tuple(dict.fromkeys(key for keys in _called(name) for key in keys))


def _called(name: str) -> list[list[str]]:
    """The models that have this as their key or label, as a usual name, and as a rare one.

    An abbreviation may have an M added for "model", as in GOM. What stands in brackets after a
    name, as in "Goel-Okumoto (GO)", can only narrow down what the name means.
    """
    spelt = _spelling(name)
    found = [
        [key for key, m in ALL_MODELS.items() if spelt in map(_spelling, names(m))]
        for names in (attrgetter("key", "label"), attrgetter("names"), attrgetter("also"))
    ]
    if any(found):
        return found
    if both := re.fullmatch(r"([^()]+)\(([^()]+)\)([^()]*)", name):
        inner = meanings(both[2])
        return [[key for key in keys if key in inner] for keys in _called(both[1] + both[3])]
    if name.strip().isupper() and re.fullmatch("[^m]{2,5}m", spelt):
        return _called(spelt[:-1])
    return found


@lru_cache(2048)
def _spelling(name: str) -> str:
    """Letters and digits alone, without citations and the words that any model's name may have."""
    text = unicodedata.normalize("NFKD", name[:200]).casefold()
    text = re.sub(
        r"\[[\d,\s–-]+\]|\(?\b(19|20)\d\d\b\)?|\bet al\b|\band\b"  # citations
        r"|(?<![a-z])(model|srgm|nhpp|the)(?![a-z])",
        " ",
        text,
    )
    text = re.sub(r"\b(i{1,2})\s*$", lambda numeral: str(len(numeral[1])), text)
    return "".join(filter(str.isalnum, text))
