"""The report's words in English and Spanish.

`words/page.toml` has the page's own sentences in both. What an assessment stores, such as a check's
message, is an English sentence with its figures in it: `words/es.toml` has the patterns for those.
"""

import re
import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from bridgerel.errors import InputError

LANGUAGES = ("en", "es")
UNTRANSLATED = "[en inglés: {}]"

_SLOT = re.compile(r"\{([nuxiwt])\}")
_TAKES = {
    "n": r"[-+−]?\d(?:[\d.,]*\d)?(?:e[-+]?\d+)?%?",
    "u": r"(?:(?!\. [A-Z]).)+?",
    "x": r"(?:(?!\. [A-Z]).)+?",
    "i": r"[^\s,;]+?",
    "w": r"(?:(?!\. |, and |; ).)+?",
    "t": r".+?",
}
_JOINS = {"; and ": "; y ", "; ": "; ", ", and ": ", y ", ", ": ", ", " and ": " y "}
_JOIN = re.compile("|".join(_JOINS))
_MOST_JOINS = 60  # a longer list is of a user's names, and is not taken apart
_MOST_STOPS = 4  # in one sentence, as a file's name may have them


@cache
def catalogue(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "words" / f"{name}.toml").read_text("utf-8"))


@cache
def _patterns() -> list[tuple[re.Pattern[str], list[str], str]]:
    """With the kinds of their slots and their Spanish. Those with the most fixed text are first."""
    found = []
    for english, spanish in catalogue("es")["patterns"].items():
        parts = _SLOT.split(english)
        if len(parts) > 1:
            pieces = (f"({_TAKES[p]})" if i % 2 else re.escape(p) for i, p in enumerate(parts))
            pattern = re.compile("".join(pieces), re.DOTALL)
            found.append((len("".join(parts[::2])), (pattern, parts[1::2], spanish)))
    return [entry for _, entry in sorted(found, key=lambda pair: -pair[0])]


def _words(text: str) -> str:
    known: dict[str, str] = catalogue("es")["words"]
    return re.sub(r"\w+", lambda word: known.get(word[0], word[0]), text)


class Language:
    """Call it on an English text. What it cannot translate is marked, and kept in `missed`."""

    def __init__(self, code: str = "en") -> None:
        if code not in LANGUAGES:
            raise InputError(f'lang: there is no language "{code}". Choose "en" or "es".')
        self.code = code
        self.missed: list[str] = []
        self._seen: dict[str, str | None] = {}

    def text(self, key: str, **values: object) -> str:
        """One of the page's own sentences."""
        return self.pick(catalogue("page")["text"][key]).format(**values)

    def pick(self, versions: list[str]) -> str:
        return versions[LANGUAGES.index(self.code)]

    def name(self, name: object) -> str:
        """Of a limit state, a check or a kind of test. A user's own stays as it is."""
        known = catalogue("es")["words"] if self.code == "es" else {}
        return str(known.get(str(name), name))

    def __call__(self, english: str) -> str:
        if self.code == "en" or not english:
            return english
        sentences, done = re.split(r"(?<=\.) ", english), []
        while sentences:
            for count in range(1, min(len(sentences), _MOST_STOPS) + 1):
                if (spanish := self._phrase(" ".join(sentences[:count]))) is not None:
                    break
            else:
                self.missed.append(sentences[0])
                count, spanish = 1, UNTRANSLATED.format(sentences[0])
            done.append(spanish)
            del sentences[:count]
        return " ".join(done)

    def _phrase(self, text: str) -> str | None:
        if text not in self._seen:
            exact = catalogue("es")["patterns"].get(text)
            self._seen[text] = exact or self._listed(text) or self._matched(text)
        return self._seen[text]

    def _listed(self, text: str) -> str | None:
        """Tried before the whole, so that one item's slot does not take in the next item."""
        joins = list(_JOIN.finditer(text))
        if text.endswith(".") or len(joins) > _MOST_JOINS:
            return None
        for join in joins:
            first = self._phrase(text[: join.start()])
            if first and (rest := self._phrase(text[join.end() :])):
                return first + _JOINS[join[0]] + rest
        return None

    def _matched(self, text: str) -> str | None:
        fill: dict[str, Callable[[str], str | None]]
        fill = {"n": str, "u": str, "x": self.name, "i": _words, "w": _words, "t": self._phrase}
        for pattern, kinds, spanish in _patterns():
            if match := pattern.fullmatch(text):
                values = [fill[k](value) for k, value in zip(kinds, match.groups(), strict=True)]
                if None not in values:
                    return spanish.format(*values)
        return None
