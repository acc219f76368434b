"""Restates a game in the part of the .efg format that both Gambit and OpenSpiel read."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

import numpy as np

from efgbnb import _core
from efgbnb.errors import GameError
from efgbnb.formats.portable_text import distinct, plain_label, plain_numbers, plain_text
from efgbnb.game.numbers import exact_payoffs, exact_probabilities, exact_sum, parse, spellings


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
        totals = [*exact_payoffs(tree), (Fraction(),) * players]
        written = [*spellings(tree, tree.payoffs, tree.text_of_payoff), *["0"] * players]
        labels = [*tree.label_of_outcome.tolist(), 0]
        total_of_node = np.where(tree.outcome_of_node < 0, len(labels) - 1, tree.outcome_of_node)
        if (tree.outcome_of_node[~leaves] >= 0).any():
            self._note("inner", "the payoffs on inner nodes were added to the leaves")
            total_of_node = np.array(self._add_along_paths(totals, labels))

        used, outcome_of_leaf = np.unique(total_of_node[leaves], return_inverse=True)
        payoffs = [
            text
            for total in used.tolist()
            for text in self._spell(totals[total], written[total * players : (total + 1) * players])
        ]
        outcome_of_node = np.full(len(leaves), -1)
        outcome_of_node[leaves] = outcome_of_leaf
        try:
            doubles = {text: float(parse(text)) for text in set(payoffs)}
        except GameError as error:
            raise GameError(f"the payoffs on one path cannot be added up: {error}") from None
        self.fields.update(
            outcome_of_node=outcome_of_node,
            label_of_outcome=np.array(labels)[used],
            payoffs=[doubles[text] for text in payoffs],
            text_of_payoff=self._intern(payoffs),
        )

    def respell_probabilities(self) -> None:
        """Gambit wants them to sum to exactly 1."""
        tree, first_action = self.tree, self.tree.first_action.tolist()
        written = spellings(tree, tree.probability_of_action, tree.text_of_probability)
        texts = tree.text_of_probability.copy()
        known: dict[tuple[str, ...], list[int]] = {}
        for infoset, exact in exact_probabilities(tree).items():
            actions = slice(first_action[infoset], first_action[infoset + 1])
            own = tuple(written[actions])
            if own not in known:
                known[own] = self._intern(self._spell(exact, own))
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

    def _add_along_paths(self, totals: list[tuple[Fraction, ...]], labels: list[int]) -> list[int]:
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
                totals.append(
                    tuple(map(exact_sum, zip(totals[before], totals[outcome], strict=True)))
                )
                labels.append(labels[outcome])
            total_of_node.append(sums[before, outcome])
        return total_of_node

    def _spell(self, values: Iterable[Fraction], written: Iterable[str]) -> list[str]:
        texts, exact = plain_numbers(list(values), list(written))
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
