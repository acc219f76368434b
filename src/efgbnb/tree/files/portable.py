"""Restates a game in the part of the .efg format that both Gambit and OpenSpiel read."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals
from efgbnb.errors import GameError
from efgbnb.model.numbers import (
    EXPONENT_DIGITS,
    LONGEST_SPELLING,
    common_numerators,
    double_of,
    exact_sum,
)
from efgbnb.tree.nodes import spellings

# From here on, Python spells a float with an exponent that has a plus sign.
_PRINTED_WITH_PLUS = 1e16

Payoff: TypeAlias = str | Fraction

# Gambit refuses a plus sign, in an exponent too. OpenSpiel reads a fraction's parts as int32.
_PLAIN_NUMBER = re.compile(rf"-?(\d+(\.\d+)?([eE]-?{EXPONENT_DIGITS})?|\d{{1,9}}/\d{{1,9}})")
_INT32_END = 2**31
_ROUNDED = Context(prec=20)
_EXACT = Context(prec=LONGEST_SPELLING - 20)
_UNROUNDED = Context(prec=MAX_PREC)  # for sums alone
# The two disagree on a backslash that could be an escape.
_DOUBTFUL_BACKSLASH = re.compile(r"\\(?=\\|\Z)")
_NOT_PRINTABLE_ASCII = re.compile(r"[^ -~]")


def portable_tree(tree: _core.Tree) -> tuple[_core.Tree, list[str]]:
    """The tree to write, and one sentence for each kind of change made."""
    restating = _Restating(tree)
    restating.move_payoffs_to_leaves()
    restating.respell_probabilities()
    restating.number_infosets()
    restating.clean_labels()
    restating.separate_labels()
    return _core.Tree(restating.fields), list(restating.changes.values())


class _Restating:
    """A tree's fields as they are changed, step by step."""

    def __init__(self, tree: _core.Tree) -> None:
        self.tree = tree
        self.fields = tree.fields()
        self.changes: dict[str, str] = {}
        self._texts: list[str] = self.fields["texts"]
        self._index_of_text = {"": 0}

    def move_payoffs_to_leaves(self) -> None:
        """OpenSpiel wants payoffs at every leaf, and nowhere else."""
        tree, players = self.tree, len(self.tree.player_names)
        leaves = tree.infoset_of_node < 0
        labels = [*tree.label_of_outcome.tolist(), 0]
        values = np.append(tree.payoffs, np.zeros(players)).reshape(-1, players)
        texts = np.append(tree.text_of_payoff, self._intern("0" * players)).reshape(-1, players)
        total_of_node = np.where(tree.outcome_of_node < 0, len(labels) - 1, tree.outcome_of_node)
        sums: list[tuple[Payoff, ...]] = []
        if (tree.outcome_of_node[~leaves] >= 0).any():
            self._note("inner", "the payoffs on inner nodes were added to the leaves")
            sums = self._rows(values, texts)
            total_of_node = np.array(self._add_along_paths(sums, labels))

        used, outcome_of_leaf = np.unique(total_of_node[leaves], return_inverse=True)
        if sums:
            values, texts = self._plain_rows([sums[total] for total in used.tolist()])
        else:
            values, texts = values[used], texts[used]
            if (odd := ~self._are_plain(values, texts).all(axis=1)).any():
                values[odd], texts[odd] = self._plain_rows(self._rows(values[odd], texts[odd]))
        outcome_of_node = np.full(len(leaves), -1)
        outcome_of_node[leaves] = outcome_of_leaf
        self.fields.update(
            outcome_of_node=outcome_of_node,
            label_of_outcome=np.array(labels)[used],
            payoffs=values.ravel(),
            text_of_payoff=texts.ravel(),
        )

    def respell_probabilities(self) -> None:
        """Gambit wants them to sum to exactly 1."""
        tree, first_action = self.tree, self.tree.first_action.tolist()
        written = spellings(tree, tree.probability_of_action, tree.text_of_probability)
        texts = tree.text_of_probability.copy()
        known: dict[tuple[str, ...], list[int]] = {}
        for infoset in np.flatnonzero(tree.player_of_infoset == 0).tolist():
            actions = slice(first_action[infoset], first_action[infoset + 1])
            own = tuple(written[actions])
            if own not in known:
                known[own] = self._intern(self._noted(*plain_probabilities(written[actions])))
            texts[actions] = known[own]
        self.fields["text_of_probability"] = texts

    def number_infosets(self) -> None:
        """OpenSpiel wants each player's numbers to run from 1 without a gap."""
        numbers = self.tree.number_of_infoset.copy()
        for player in range(1, len(self.tree.player_names) + 1):
            owned = self.tree.player_of_infoset == player
            ranks = np.argsort(np.argsort(numbers[owned])) + 1
            if (ranks != numbers[owned]).any():
                numbers[owned] = ranks
                self._note(
                    "numbers",
                    "information sets were renumbered from 1 without gaps, so strategies saved "
                    "for the original game do not fit the file",
                )
        self.fields["number_of_infoset"] = numbers

    def clean_labels(self) -> None:
        """Gambit takes only printable ASCII in labels, and OpenSpiel no quotes anywhere."""
        fields = self.fields
        for name in ("title", "comment"):
            fields[name] = self._respelled(fields[name], plain_text(fields[name]))
        # OpenSpiel takes a player named "}" for the end of the list.
        fields["player_names"] = [
            self._respelled(name, "(})" if plain_label(name) == "}" else plain_label(name))
            for name in fields["player_names"]
        ]
        for name in ("label_of_node", "label_of_infoset", "label_of_action", "label_of_outcome"):
            used, place = np.unique(fields[name], return_inverse=True)
            labels = [self._texts[index] for index in used.tolist()]
            plain = self._intern(self._respelled(label, plain_label(label)) for label in labels)
            fields[name] = np.array(plain, dtype=np.int32)[place]

    def separate_labels(self) -> None:
        """OpenSpiel knows actions by their labels, and Gambit nodes and information sets too."""
        fields = self.fields
        actions = fields["label_of_action"].tolist()
        known: dict[tuple[int, ...], list[int]] = {}
        for first, end in pairwise(self.tree.first_action.tolist()):
            own = tuple(actions[first:end])
            if own not in known:
                known[own] = self._separated(own, "actions")
            actions[first:end] = known[own]
        fields["label_of_action"] = actions

        nodes, infosets = fields["label_of_node"], fields["label_of_infoset"]
        nodes[nodes > 0] = self._separated(nodes[nodes > 0].tolist(), "nodes")
        for player in range(len(self.tree.player_names) + 1):
            named = (infosets > 0) & (self.tree.player_of_infoset == player)
            infosets[named] = self._separated(infosets[named].tolist(), "information sets")

    def _rows(self, values: Reals, texts: Indices) -> list[tuple[Payoff, ...]]:
        pairs = zip(texts.ravel().tolist(), values.ravel().tolist(), strict=True)
        written = (self._texts[text] or repr(value) for text, value in pairs)
        return list(zip(*[written] * values.shape[1], strict=True))

    def _are_plain(self, values: Reals, texts: Indices) -> NDArray[np.bool_]:
        plain = np.zeros(len(self._texts), bool)
        used = np.unique(texts)
        plain[used] = [is_plain(self._texts[text]) for text in used.tolist()]
        return np.where(texts == 0, np.abs(values) < _PRINTED_WITH_PLUS, plain[texts])

    def _plain_rows(self, rows: list[tuple[Payoff, ...]]) -> tuple[Reals, Indices]:
        written = [text for row in rows for text in self._noted(*plain_payoffs(row))]
        try:
            values = np.reshape(list(map(double_of, written)), (len(rows), -1))
        except GameError as error:
            raise GameError(f"the payoffs on one path cannot be added up: {error}") from None
        return values, np.reshape(self._intern(written), values.shape)

    def _add_along_paths(self, totals: list[tuple[Payoff, ...]], labels: list[int]) -> list[int]:
        """By node, the index in `totals` of all that is paid up to it. Extends both lists."""
        nothing = len(totals) - 1
        sums: dict[tuple[int, int], int] = {}
        total_of_node: list[int] = []
        pairs = zip(self.tree.parents().tolist(), self.tree.outcome_of_node.tolist(), strict=True)
        for parent, outcome in pairs:
            before = nothing if parent < 0 else total_of_node[parent]
            if outcome < 0 or before == nothing:
                total_of_node.append(before if outcome < 0 else outcome)
                continue
            if (before, outcome) not in sums:
                sums[before, outcome] = len(totals)
                totals.append(tuple(map(added, totals[before], totals[outcome])))
                labels.append(labels[outcome])
            total_of_node.append(sums[before, outcome])
        return total_of_node

    def _noted(self, texts: list[str], exact: bool) -> list[str]:
        if not exact:
            self._note("rounded", "fractions with parts beyond 32 bits were rounded to 20 digits")
        return texts

    def _separated(self, labels: Iterable[int], owners: str) -> list[int]:
        old = [self._texts[label] for label in labels]
        new = distinct(old)
        for before, after in zip(old, new, strict=True):
            if before != after:
                kind = "repeated" if before else "blank"
                self._note(owners, f"{kind} labels of {owners} were numbered, as in {after!r}")
                break
        return self._intern(new)

    def _respelled(self, before: str, after: str) -> str:
        if before != after:
            self._note("text", f"labels were respelled, as {before[:40]!r} to {after[:40]!r}")
        return after

    def _intern(self, texts: Iterable[str]) -> list[int]:
        indices = []
        for text in texts:
            indices.append(self._index_of_text.setdefault(text, len(self._texts)))
            if indices[-1] == len(self._texts):
                self._texts.append(text)
        return indices

    def _note(self, kind: str, change: str) -> None:
        self.changes.setdefault(kind, change)


def plain_text(text: str) -> str:
    """A title or a comment that needs no escapes."""
    return _DOUBTFUL_BACKSLASH.sub("/", text.replace('"', "'").replace("\r\n", "\n"))


def plain_label(label: str) -> str:
    """A label of printable ASCII words and single spaces, which needs no escapes."""
    words = " ".join(label.split())
    return plain_text(_NOT_PRINTABLE_ASCII.sub(lambda found: ascii(found[0])[1:-1], words))


def distinct(labels: list[str]) -> list[str]:
    """The labels, with a number added to each that is blank or has come before."""
    taken = {"", *labels}
    last_number = {"": 0}
    result = []
    for label in labels:
        if label not in last_number:
            last_number[label] = 1
            result.append(label)
            continue
        numbered = label
        while numbered in taken:
            last_number[label] += 1
            numbered = f"{label} #{last_number[label]}".lstrip()
        taken.add(numbered)
        result.append(numbered)
    return result


def plain_payoffs(payoffs: Sequence[Payoff]) -> tuple[list[str], bool]:
    """Spell one leaf's payoffs, and say whether that is exact."""
    texts = [payoff.replace("+", "") for payoff in payoffs if isinstance(payoff, str)]
    if len(texts) == len(payoffs) and all(map(is_plain, texts)):
        return texts, True
    return _respelled([Fraction(payoff) for payoff in payoffs])


def plain_probabilities(written: list[str]) -> tuple[list[str], bool]:
    """Likewise one node's probabilities, so that they sum to exactly 1."""
    weights, whole = common_numerators(written)
    total = sum(weights)
    if total == whole and all(map(is_plain, written)):
        return written, True
    if total == whole or total < _INT32_END * math.gcd(*weights):
        return _respelled([Fraction(weight, total) for weight in weights])
    # Full-precision floats come here by the million, and decimals are far quicker than fractions.
    return _summing_to([_ROUNDED.divide(weight, total) for weight in weights], Decimal(1)), False


def added(first: Payoff, second: Payoff) -> Payoff:
    """The exact sum. Raises GameError if it is too long to work with."""
    if isinstance(first, str) and isinstance(second, str) and "/" not in first + second:
        return str(_UNROUNDED.add(Decimal(first), Decimal(second)))
    return exact_sum([Fraction(first), Fraction(second)])


def _respelled(values: list[Fraction]) -> tuple[list[str], bool]:
    """Rounding keeps the sum whenever a decimal can express it."""
    texts = [text for value in values if (text := _exactly(value)) is not None]
    if len(texts) == len(values):
        return texts, True
    rounded, total = [_decimal(value, _ROUNDED) for value in values], exact_sum(values)
    if Fraction(decimal := _decimal(total, _EXACT)) == total:
        return _summing_to(rounded, decimal), False
    return list(map(_spelled, rounded)), False


def _summing_to(numbers: list[Decimal], total: Decimal) -> list[str]:
    """The largest makes up the difference, unless that takes too many digits."""
    miss = _UNROUNDED.subtract(total, reduce(_UNROUNDED.add, numbers))
    largest = numbers.index(max(numbers, key=Decimal.copy_abs))
    if is_plain(_spelled(mended := _UNROUNDED.add(numbers[largest], miss))):
        numbers[largest] = mended
    return list(map(_spelled, numbers))


def is_plain(text: str) -> bool:
    return len(text) <= LONGEST_SPELLING and bool(_PLAIN_NUMBER.fullmatch(text))


def _exactly(value: Fraction) -> str | None:
    if max(abs(value.numerator), value.denominator) < _INT32_END:
        return str(value)
    number = _decimal(value, _EXACT)
    return _spelled(number) if Fraction(number) == value else None


def _decimal(value: Fraction, context: Context) -> Decimal:
    return context.divide(value.numerator, value.denominator)


def _spelled(number: Decimal) -> str:
    return str(number).replace("+", "")
