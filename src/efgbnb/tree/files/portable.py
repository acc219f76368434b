"""Restates a game in the part of the .efg format that both Gambit and OpenSpiel read."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from functools import reduce
from itertools import chain, pairwise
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
from efgbnb.tree.nodes import is_chance_action, mapped_probabilities
from efgbnb.tree.transforms import added_texts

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
_AMBIGUOUS_BACKSLASH = re.compile(r"\\(?=\\|\Z)")
_NOT_PRINTABLE_ASCII = re.compile(r"[^ -~]")


def portable_tree(tree: _core.Tree) -> tuple[_core.Tree, list[str]]:
    """The tree to write, and one sentence for each kind of change made."""
    rewriter = _Rewriter(tree)
    rewriter.move_payoffs_to_leaves()
    rewriter.respell_probabilities()
    rewriter.number_infosets()
    rewriter.clean_labels()
    rewriter.separate_labels()
    return _core.Tree(rewriter.fields), list(rewriter.changes.values())


class _Rewriter:
    """A tree's fields as they are changed, step by step."""

    def __init__(self, tree: _core.Tree) -> None:
        self.tree = tree
        self.fields = tree.fields()
        self.changes: dict[str, str] = {}
        self._texts: list[str] = self.fields["texts"]

    def move_payoffs_to_leaves(self) -> None:
        """OpenSpiel wants payoffs at every leaf, and nowhere else."""
        tree, players = self.tree, len(self.tree.player_names)
        leaves = tree.infoset_of_node < 0
        labels = [*tree.label_of_outcome.tolist(), 0]
        values = np.append(tree.payoffs, np.zeros(players)).reshape(-1, players)
        zeros = added_texts(self.fields, ["0"] * players)
        texts = np.append(tree.text_of_payoff, zeros).reshape(-1, players)
        total_of_node, earlier, outcomes = tree.path_totals()
        sums: list[tuple[Payoff, ...]] = []
        if (tree.outcome_of_node[~leaves] >= 0).any():
            self._note("inner", "the payoffs on inner nodes were added to the leaves")
            sums = self._rows(values, texts)
            for total, outcome in zip(earlier, outcomes, strict=True):
                sums.append(tuple(map(added, sums[total], sums[outcome])))
                labels.append(labels[outcome])

        used, outcome_of_leaf = np.unique(total_of_node[leaves], return_inverse=True)
        if sums:
            values, texts = self._plain_rows([sums[total] for total in used.tolist()])
        else:
            values, texts = values[used], texts[used]
            if (other := ~self._are_plain(values, texts).all(axis=1)).any():
                rows = self._rows(values[other], texts[other])
                values[other], texts[other] = self._plain_rows(rows)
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
        by_set = mapped_probabilities(
            self.tree, lambda written: self._noting_rounding(*plain_probabilities(written))
        )
        texts = self.tree.text_of_probability.copy()
        respelled = chain.from_iterable(by_set.values())
        texts[is_chance_action(self.tree)] = added_texts(self.fields, respelled)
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
            plain = [self._respelled(label, plain_label(label)) for label in labels]
            fields[name] = added_texts(fields, plain)[place]

    def separate_labels(self) -> None:
        """OpenSpiel knows actions by their labels, and Gambit nodes and information sets too."""
        fields = self.fields
        actions = [self._texts[label] for label in fields["label_of_action"].tolist()]
        known: dict[tuple[str, ...], list[str]] = {}
        for first, end in pairwise(self.tree.first_action.tolist()):
            if (own := tuple(actions[first:end])) not in known:
                known[own] = self._distinct(actions[first:end], "actions")
            actions[first:end] = known[own]
        fields["label_of_action"] = added_texts(fields, actions)

        nodes, infosets = fields["label_of_node"], fields["label_of_infoset"]
        nodes[nodes > 0] = self._separated(nodes[nodes > 0], "nodes")
        for player in range(len(self.tree.player_names) + 1):
            named = (infosets > 0) & (self.tree.player_of_infoset == player)
            infosets[named] = self._separated(infosets[named], "information sets")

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
        written = [text for row in rows for text in self._noting_rounding(*plain_payoffs(row))]
        try:
            values = np.reshape(list(map(double_of, written)), (len(rows), -1))
        except GameError as error:
            raise GameError(f"the payoffs on one path cannot be added up: {error}") from None
        return values, added_texts(self.fields, written).reshape(values.shape)

    def _noting_rounding(self, texts: list[str], exact: bool) -> list[str]:
        if not exact:
            self._note("rounded", "fractions with parts beyond 32 bits were rounded to 20 digits")
        return texts

    def _separated(self, labels: Indices, owners: str) -> Indices:
        old = [self._texts[label] for label in labels.tolist()]
        return added_texts(self.fields, self._distinct(old, owners))

    def _distinct(self, old: list[str], owners: str) -> list[str]:
        new = distinct(old)
        for before, after in zip(old, new, strict=True):
            if before != after:
                kind = "repeated" if before else "blank"
                self._note(owners, f"{kind} labels of {owners} were numbered, as in {after!r}")
                break
        return new

    def _respelled(self, before: str, after: str) -> str:
        if before != after:
            self._note("text", f"labels were respelled, as {before[:40]!r} to {after[:40]!r}")
        return after

    def _note(self, kind: str, change: str) -> None:
        self.changes.setdefault(kind, change)


def plain_text(text: str) -> str:
    """A title or a comment that needs no escapes."""
    return _AMBIGUOUS_BACKSLASH.sub("/", text.replace('"', "'").replace("\r\n", "\n"))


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
    """Respells one node's probabilities for other readers, so that they sum to exactly 1."""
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
    difference = _UNROUNDED.subtract(total, reduce(_UNROUNDED.add, numbers))
    largest = numbers.index(max(numbers, key=Decimal.copy_abs))
    if is_plain(_spelled(corrected := _UNROUNDED.add(numbers[largest], difference))):
        numbers[largest] = corrected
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
