"""Maxmin strategies, with proved bounds, in zero-sum extensive-form games with imperfect recall."""

from importlib import import_module

# Names load on first use, so that the command can start, and set up NumPy, before importing it.
# __init__.pyi lists the same names for type checkers.
_NAMES_OF_MODULE = {
    "abstraction": ("Abstraction", "Exploitability", "Split", "abstract", "rank_splits"),
    "api": (
        "estimate",
        "evaluate",
        "expected_value",
        "read_result",
        "report",
        "solve",
        "write_result",
    ),
    "batch.solve": ("solve_batch",),
    "batch.summary": ("BatchEntry",),
    "common.limits": ("Limits",),
    "errors": ("GameError", "GameWarning"),
    "matrices": ("SequenceForm", "Sequences", "sequence_form"),
    "model.game": ("Game", "Recall"),
    "model.infosets": ("Infoset",),
    "model.report": ("Report",),
    "model.result": (
        "Estimate",
        "Evaluation",
        "EvaluationProgress",
        "Interval",
        "Progress",
        "Result",
        "SeatProgress",
    ),
    "model.solution": ("Solution",),
    "model.strategy": ("Strategy",),
    "tree.arrays": ("game_from_arrays",),
    "tree.builder": ("GameBuilder",),
    "tree.files.efg": ("read_game", "write_game"),
    "tree.team": ("Team", "merge_team"),
    "tree.transforms": ("refine",),
}
_MODULE_OF_NAME = {name: module for module, names in _NAMES_OF_MODULE.items() for name in names}
_PUBLIC_MODULES = ("gambit", "generators", "openspiel", "paper", "plot", "poker")

__all__ = sorted(_MODULE_OF_NAME)


def __getattr__(name: str) -> object:
    if name in _PUBLIC_MODULES:
        return import_module(f"efgbnb.{name}")
    if name not in _MODULE_OF_NAME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"efgbnb.{_MODULE_OF_NAME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
