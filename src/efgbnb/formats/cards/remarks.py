"""Tells a comment at the end of a table's row from a # in a bucket's name."""

from __future__ import annotations

import re
from collections.abc import Callable

_FIRST_HASH = re.compile(r'^((?:"[^"\n]*"|[^"\n#])+)#(.*)', re.MULTILINE)
_DELIMITER = re.compile(r"[,;|\t]")
_NUMBER = re.compile(r'"?[\d.]+"?')


def without_remarks(
    text: str,
    names_hand: Callable[[str], bool],
    is_bucket_heading: Callable[[str], bool],
    doubts: list[str],
) -> str:
    """A # starts a comment if it follows a number or stands alone, and not in `cluster #1`.

    Where the other reading would group the hands differently, a doubt is added.
    """
    doubtful: dict[tuple[str, bool], dict[str, int]] = {}

    def cut(found: re.Match[str]) -> str:
        before, remark = found.groups()
        cells = _DELIMITER.split(before.rstrip())
        by_spaces = len(cells) == 1
        cell = re.split(r"[ :]", cells[0])[-1] if by_spaces else cells[-1].strip()
        if not before.strip() or (
            any(map(is_bucket_heading, _DELIMITER.split(remark)[1:]))
            and not any(map(is_bucket_heading, cells))
        ):
            return found[0]
        is_number, is_apart = bool(_NUMBER.fullmatch(cell)), before[-1] in " \t,;"
        stands_alone = is_apart and not remark[:1].strip()
        is_cut = is_number or stands_alone or (by_spaces and is_apart and not names_hand(cell))
        if is_cut:
            is_plain = re.match(r"\D*[^\W\d]{2}", remark) is not None
        else:
            is_plain = not (cell and is_apart and re.match(r"[^\W\d]{3}", remark))
        if not is_plain:
            doubtful.setdefault((cell, is_cut), {}).setdefault(remark, found.start())
        return before if is_cut else found[0]

    cleaned = _FIRST_HASH.sub(cut, text)
    for (_, is_cut), start_of_remark in doubtful.items():
        if len(start_of_remark) > 1:
            remark, start = next(iter(start_of_remark.items()))
            line = text.count("\n", 0, start) + 1
            reading = (
                "a comment; if it is part of a bucket's name, put quotes around the name"
                if is_cut
                else "part of a bucket's name; if it is a comment, put a space after the #"
            )
            doubts.append(f"line {line}: {'#' + remark[:40]!r} was taken for {reading}")
            break
    return cleaned


def may_have_been_misread(text: str) -> bool:
    """By releases that cut a row at any #, and joined the columns of cards from left to right."""
    return re.search(r"(?im)^[^#\n]+#|hole|pocket|private|board|public|flop", text) is not None
