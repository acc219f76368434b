"""What every later release must keep: names, signatures, commands, flags and the keys of JSON.

Add to these tables when the surface grows. Never change or remove an entry.
"""

import argparse
import dataclasses
import inspect
import json
import pkgutil
from typing import get_args

import pytest

import efgbnb
from efgbnb import cli
from efgbnb.model.result import Status
from tests.support.samples import EXAMPLES

OPPONENT = "refine_opponent=False, own_payoffs=False"
SEARCH = f"relative_gap=0, node_limit=None, memory_limit=None, seed=0, {OPPONENT}"
SOLVE = "player=1, epsilon=1e-3, time_limit=None, threads=1, method='auto'"
LEARN = (
    "player=1, epsilon=1e-3, time_limit=None, threads=1, *, start='equity', memory_limit=None, "
    "seed=0, progress=None"
)
MATCH = "hands=100_000, seed=0, *, exact=None, time_limit=None, threads=1, progress=None"
WALK = "max_nodes=100_000_000, progress_bar=False"
MILP = f"game, precision, player=1, *, time_limit=None, {OPPONENT}"
LIMITS = {
    "max_nodes": 100_000_000,
    "max_players": 1000,
    "max_game_size": 8000,
    "max_data_size": 500,
    "max_token_length": 1_000_000,
    "max_number_length": 1000,
    "max_exponent_length": 4,
}

SIGNATURES = {
    "abstract": "game, merge, player=1, *, by_position=False, by_part=None, order=None, "
    "commonest=False",
    "evaluate": f"game, strategy, player=None, *, exact=False, time_limit=None, {OPPONENT}, "
    "locks=None, threads=1, memory_limit=None, checkpoint=None, checkpoint_interval=60, "
    "scheduler=None, progress=None",
    "estimate": "game, strategy, player=None, *, flops=64, seed=0, time_limit=None, threads=1, "
    "memory_limit=None, scheduler=None, progress=None",
    "expected_value": "game, strategy1, strategy2=None, *, player=1",
    "game_from_arrays": "*, parent, player, payoffs, infoset=None, probability=None, action=None, "
    "infoset_label=None, action_label=None, node_label=None, players=None, title='', comment=''",
    "merge_team": "game, players",
    "read_game": "path, *, limits=None",
    "read_result": "path, *, limits=None, game=None",
    "refine": "game, player=None",
    "solve": f"game, {SOLVE}, *, {SEARCH}, initial=None, checkpoint=None, checkpoint_interval=60, "
    "scheduler=None, progress=None, reconstruct_strategy=None, select_action=None, locks=None",
    "solve_batch": f"games, output, *, {SOLVE}, {SEARCH}, checkpoint_interval=60, workers=None, "
    "scheduler=None, limits=None, progress=None, buckets=None, order=None, commonest=False",
    "sequence_form": "game",
    "Sequences.plan": "self, strategy",
    "Sequences.strategy": "self, plan",
    "write_game": "game, path, *, lossless=False",
    "rank_splits": "abstraction, strategy, *, own_payoffs=False",
    "report": f"game, strategy, player=None, *, opponent=None, {OPPONENT}",
    "Report.at": "self, betting, board=None",
    "Report.summed": "self, over",
    "Report.table": "self, rows=200, *, equities=False",
    "Report.write_csv": "self, path, *, equities=False",
    "Split.abstraction": "self",
    "write_result": "result, path",
    "Abstraction.exploitability": "self, strategy, *, original_result=None",
    "Abstraction.lift": "self, strategy",
    "Abstraction.project": "self, strategy",
    "Exploitability.to_dict": "self",
    "Game.infosets": "self, player",
    "Game.num_sequences": "self, player",
    "Game.recall": "self, player",
    "Game.to_arrays": "self, *, exact=False, labels=True",
    "GameBuilder": "players=2, *, title='', comment=''",
    "GameBuilder.build": "self",
    "GameBuilder.chance": "self, node, probabilities, *, payoffs=None",
    "GameBuilder.decision": "self, node, player, actions, infoset=None, *, payoffs=None",
    "GameBuilder.leaf": "self, node, payoffs",
    "GameError": "message",
    "GameWarning": "message",
    "Limits": "*, " + ", ".join(f"{name}={default}" for name, default in LIMITS.items()),
    "Result.to_dict": "self",
    "Strategy.to_array": "self, *, flat=False",
    "Strategy.to_list": "self",
    "Team.split": "self, strategy",
    "gambit.export_profile": f"game, *strategies, rational=False, {WALK}",
    "gambit.import_game": f"game, *, {WALK}",
    "gambit.import_profile": f"profile, player=1, *, {WALK}",
    "generators.kuhn": "ranks=3",
    "generators.leduc": "ranks=3, buckets=None, *, seat=1",
    "generators.random_game": "branching=3, depth=6, seed=0, *, observations=2, merge=0.6, "
    "chance=0, opponent='a-loss'",
    "openspiel.export_policy": f"game, *strategies, {WALK}",
    "openspiel.import_game": f"game, *, {WALK}",
    "openspiel.import_policy": f"game, policy, player=1, *, {WALK}",
    "paper.Relaxation.error": "self, action",
    "paper.error_bound": "game, precision, player=1",
    "paper.export_program": "game, path, program='bilinear', *, player=1, precision=None, "
    f"format=None, {OPPONENT}",
    "paper.lower_bound_milp": MILP,
    "paper.max_precision": "game, epsilon, player=1",
    "paper.reconstruct_strategy": "relaxation",
    "paper.select_action": "relaxation, candidates",
    "paper.upper_bound_milp": MILP,
    "plot.plot_bounds": "result, *, title=None",
    "plot.plot_strategy": "strategy, *, infosets=None, title=None, game=None, player=None",
    "plot.plot_grid": "strategy, betting='', board=None, *, game=None, title=None",
    "plot.plot_buckets": "game, buckets, round, *, title=None",
    "plot.plot_sizes": "sizes, *, title=None",
    "poker.CardGame.actions": "self, betting",
    "poker.CardGame.bettings": "self, player",
    "poker.CardGame.bucket": "self, round, cards",
    "poker.CardGame.cards": "self, cards",
    "poker.CardGame.hands": "self, round, indices=None, *, order=None",
    "poker.CardGame.index": "self, round, cards, *, order=None",
    "poker.CardGame.mbb": "self, chips",
    "poker.CardGame.num_hands": "self, round, *, order=None",
    "poker.CardGame.strength": "self, cards",
    "poker.CardGame.subgame": "self, *, board, pot, ranges=('any', 'any'), bets=None, stack=None, "
    "big_blind=None, range_order=None",
    "poker.CardGame.text": "self, cards",
    "poker.CardGame.to_tree": "self, max_nodes=20_000_000",
    "poker.CardStrategy.at": "self, betting",
    "poker.CardStrategy.look_up": "self, cards, betting",
    "poker.compare_sizes": f"game, sizes, {LEARN}, original_result=None, on_size=None",
    "poker.equity_buckets": "game, counts",
    "poker.export_strategy": "played, path",
    "poker.texture_buckets": "game, counts, *, seed=0",
    "Solution.to_dict": "self",
    "poker.feature_buckets": "game, counts, *, seed=0",
    "poker.game": "name, *, ranking=None, bets=None, big_blind=None",
    "poker.learn_buckets": f"game, counts, {LEARN}, checkpoint=None, checkpoint_interval=60",
    "poker.potential_aware_buckets": "game, counts, *, seed=0",
    "poker.read_buckets": "game, path, *, limits=None, order=None, commonest=False",
    "poker.read_endgame": "path, *, bets=None, limits=None",
    "poker.read_game": "path, *, ranking='five-card', bets=None, limits=None, big_blind=None",
    "poker.read_strategy": "game, path, player=1, *, iteration=None, limits=None",
    "poker.write_buckets": "game, buckets, path",
    "poker.match": f"game, first, second, {MATCH}",
    "poker.cross_table": f"game, sides, {MATCH}",
    "poker.write_hands": "game, first, second, path, hands=1000, seed=0, *, "
    "names=('first', 'second'), time_limit=None",
    "poker.Match.to_dict": "self",
    "poker.CrossTable.to_dict": "self",
}

BOUNDS = "lower_bound upper_bound nodes seconds"
SETTINGS = (
    "method epsilon relative_gap time_limit node_limit memory_limit threads seed refine_opponent "
    "own_payoffs"
)
ATTRIBUTES = {
    "Abstraction": "original game player merged_into",
    "BatchEntry": f"name game_path status {BOUNDS} gap result_path reused error warnings",
    "Estimate": "status player value error biased_low biased_high flops all_flops seconds "
    "big_blind",
    "EvaluationProgress": f"{BOUNDS} gap done seconds_left",
    "Evaluation": "status player guarantee response response_value exact_guarantee locked",
    "Exploitability": "status player achieved least value guarantee strategy original_result",
    "Game": "title comment players num_nodes num_leaves depth is_constant_sum",
    "GameBuilder": "root Node",
    "Limits": " ".join(LIMITS),
    "Progress": f"{BOUNDS} gap",
    "Recall": "kind infosets",
    "Result": f"status player {BOUNDS} gap strategy settings history locked fingerprint reason",
    "SeatProgress": f"{BOUNDS} gap player estimate",
    "Solution": "results exploitability status evaluations",
    "Strategy": "player infosets get items keys values",
    "SequenceForm": "payoffs first second",
    "Sequences": "constraints rhs labels row_labels parent infoset action same_action",
    "Report": "player infosets numbers reach visits unreached values probabilities action_values "
    "equities values_from_here",
    "Split": "label infosets members estimate",
    "Team": "original game members opponents",
    "paper.Conflict": "infoset reach stakes behaviours",
    "paper.MilpSolution": "status value relaxation strategy guarantee",
    "paper.ReconstructStrategy": "",
    "paper.Relaxation": "value conflicts",
    "paper.SelectAction": "",
    "poker.BucketMap": "count",
    "poker.CardGame": "rounds",
    "poker.CardStrategy": "game",
    "poker.Learned": "buckets result results solution",
    "poker.Match": "status mean error exact hands seconds big_blind",
    "poker.CrossTable": "names matches status",
    "poker.Size": "counts exploitability learned",
}

# These are unpacked, so they cannot even grow.
TUPLES = {
    "Infoset": "number label actions",
    "Interval": "lower upper",
    "paper.Action": "infoset position",
}

# Each flag's default. A flag that is off by default takes no value; `...` marks a required one.
FILE_FLAGS = {"--" + name.replace("_", "-"): default for name, default in LIMITS.items()}
SOLVER_FLAGS = FILE_FLAGS | {
    "--method": "auto",
    "--epsilon": 1e-3,
    "--relative-gap": 0,
    "--time-limit": None,
    "--node-limit": None,
    "--memory-limit": None,
    "--threads": 1,
    "--seed": 0,
    "--refine-opponent": False,
    "--own-payoffs": False,
    "-q --quiet": False,
}
RESULT_FLAGS = SOLVER_FLAGS | {"--json": False, "-o --output": None}
DERIVED_FLAGS = RESULT_FLAGS | {"--write-game": None, "--no-solve": False}
OUTPUT = {"-o --output": ...}
EVALUATION_FLAGS = FILE_FLAGS | {"--threads": 1, "--json": False, "-q --quiet": False}
EVALUATION_FLAGS |= dict.fromkeys(
    ["--player", "--time-limit", "--iteration", "--memory-limit", "--scheduler"]
)
COMMANDS = {
    "solve GAME": RESULT_FLAGS
    | {"--player": 1}
    | dict.fromkeys(["--initial", "--checkpoint", "--checkpoint-interval", "--scheduler"]),
    "estimate GAME STRATEGY": EVALUATION_FLAGS | {"--flops": 64, "--seed": 0, "--any-game": False},
    "evaluate GAME STRATEGY": EVALUATION_FLAGS
    | dict.fromkeys(["--checkpoint", "--checkpoint-interval", "-o --output"])
    | dict.fromkeys(["--exact", "--refine-opponent", "--own-payoffs", "--json"], False),
    "abstract GAME MAPPING": DERIVED_FLAGS
    | {"--player": 1, "--by-position": False, "--by-part": None}
    | dict.fromkeys(["--template", "--original-result", "--initial"]),
    "report GAME STRATEGY": FILE_FLAGS
    | dict.fromkeys(["--player", "--opponent", "--betting", "--rows", "--csv", "--mapping"])
    | dict.fromkeys(["--splits", "--by-position", "--refine-opponent", "--own-payoffs"], False),
    "team GAME": DERIVED_FLAGS | {"--players": ...},
    "batch GAMES": SOLVER_FLAGS
    | OUTPUT
    | {"--player": 1, "--workers": None, "--scheduler": None, "--checkpoint-interval": 60},
    "plot RESULT": OUTPUT
    | {"--strategy": False, "--grid": False, "--max-data-size": 500}
    | dict.fromkeys(
        ["--infosets", "--label", "--title", "--betting", "--board", "--game", "--player"]
    ),
    "match GAME SIDE": FILE_FLAGS
    | {"--hands": 100_000, "--seed": 0, "--threads": 1}
    | dict.fromkeys(["--time-limit", "--names", "--log", "--log-hands"])
    | dict.fromkeys(["--exact", "--sampled", "--any-game", "--json", "-q --quiet"], False),
    "play GAME STRATEGY": FILE_FLAGS
    | {"--host": ..., "--port": ..., "--timeout": 600, "--seed": 0}
    | dict.fromkeys(["--dealer-game", "--hands"])
    | dict.fromkeys(["--any-game", "--json", "-q --quiet"], False),
    "bot RESULT": FILE_FLAGS | OUTPUT,
    "info GAME": FILE_FLAGS | {"--json": False},
    "export GAME": FILE_FLAGS
    | OUTPUT
    | {"--program": "bilinear", "--player": 1, "--refine-opponent": False, "--own-payoffs": False}
    | dict.fromkeys(["--precision", "--format"]),
    "generate kuhn": OUTPUT | {"--ranks": 3},
    "generate leduc": OUTPUT | {"--ranks": 3, "--buckets": None, "--seat": 1},
    "generate random": OUTPUT
    | {"--branching": 3, "--depth": 6, "--seed": 0, "--observations": 2}
    | {"--merge": 0.6, "--chance": 0, "--opponent": "a-loss"},
    "learn GAME": FILE_FLAGS
    | {"--player": "1", "--epsilon": 1e-3, "--threads": 1, "--seed": 0}
    | dict.fromkeys(["--buckets", "--sizes", "--time-limit", "--memory-limit", "--checkpoint"])
    | dict.fromkeys(["--checkpoint-interval", "--write-buckets", "--plot", "--original-result"])
    | {"--start": "equity", "--json": False, "-q --quiet": False, "-o --output": None},
}
CARD_FLAGS = dict.fromkeys(["--ranking", "--bets", "--board", "--pot", "--ranges", "--stack"])
CARD_FLAGS |= dict.fromkeys(["--big-blind", "--range-order", "--bucket-order"])
CARD_FLAGS |= dict.fromkeys(["--bet-sizes", "--raise-sizes", "--donk-sizes", "--max-raises"])
CARD_FLAGS |= dict.fromkeys(["--all-in", "--all-in-threshold"])
CARD_FLAGS["--commonest-bucket"] = False
for command, more in {
    "solve GAME": "--buckets --bucket-kind --write-buckets",
    "abstract GAME MAPPING": "--buckets --bucket-kind --write-buckets",
    "evaluate GAME STRATEGY": "--buckets --bucket-kind",
    "estimate GAME STRATEGY": "--buckets --bucket-kind",
    "export GAME": "--buckets --bucket-kind",
    "report GAME STRATEGY": "--buckets --bucket-kind",
    "match GAME SIDE": "--buckets --bucket-kind",
    "play GAME STRATEGY": "--buckets --bucket-kind",
    "info GAME": "--buckets",
    "batch GAMES": "--buckets",
    "team GAME": "",
    "learn GAME": "",
}.items():
    COMMANDS[command] = COMMANDS[command] | CARD_FLAGS | dict.fromkeys(more.split())
for command in ("solve GAME", "evaluate GAME STRATEGY"):
    COMMANDS[command] = COMMANDS[command] | {"--lock": [], "--any-game": False}
COMMANDS["plot RESULT"] = COMMANDS["plot RESULT"] | {"--any-game": False}
COMMANDS["report GAME STRATEGY"] = COMMANDS["report GAME STRATEGY"] | {"--any-game": False}
CHOICES = {
    "--method": {"auto", "mdt", "milp"},
    "--program": {"bilinear", "upper-milp", "lower-milp"},
    "--format": {"lp", "mps"},
    "--opponent": {"perfect", "a-loss", "general"},
}

# By the dotted path to an object, its keys. A path goes through a list by its first entry.
ENTRY = "infoset label actions probabilities"
RESULT_KEYS = {
    "": f"status player gap {BOUNDS} fingerprint",
    "settings": SETTINGS,
    "strategy": ENTRY,
    "history": BOUNDS,
}
OUTPUTS = [
    ("solve GAME", "efgbnb-result", RESULT_KEYS),
    (
        "team GAME --players 1",
        "efgbnb-result",
        RESULT_KEYS | {"members": "player", "members.strategy": ENTRY},
    ),
    (
        "evaluate GAME result.json",
        "efgbnb-evaluation",
        {"": "status player guarantee exact_guarantee response_value", "response": ENTRY},
    ),
    (
        "abstract GAME buckets.json",
        "efgbnb-exploitability",
        {"": "status player refine_opponent", "strategy": ENTRY}
        | dict.fromkeys(["achieved", "least", "value", "guarantee"], "lower upper")
        | dict.fromkeys(["abstract_game", "original_game"], f"infosets status {BOUNDS}")
        | dict.fromkeys(["abstract_game.settings", "original_game.settings"], SETTINGS),
    ),
    (
        "info GAME",
        "efgbnb-info",
        {
            "": "title nodes leaves depth constant_sum",
            "players": "player name infosets sequences recall recall_infosets",
        },
    ),
    (
        "solve kuhn",
        "efgbnb-card-result",
        {"": f"status player gap {BOUNDS} game buckets", "settings": SETTINGS, "history": BOUNDS},
    ),
    (
        "solve kuhn --player both",
        "efgbnb-card-solution",
        {"": "status exploitability", "results": BOUNDS},
    ),
    (
        "estimate leduc uniform",
        "efgbnb-estimate",
        {"": "status player value error biased_low biased_high flops all_flops seconds big_blind"},
    ),
    (
        "match leduc call uniform",
        "efgbnb-match",
        {"": "status mean error exact hands seconds big_blind first second"},
    ),
    (
        "match leduc call uniform call",
        "efgbnb-cross-table",
        {"": "status names", "matches": "status mean error exact hands first second"},
    ),
    (
        "info limit-holdem",
        "efgbnb-card-info",
        {
            "": "evaluated_buckets buckets_seconds estimate_seconds proof_seconds "
            "proof_bytes proof_fits training_bytes"
        },
    ),
    (
        "learn kuhn --buckets 2 --time-limit 0.1",
        "efgbnb-card-learning",
        {"": "status counts counts_used buckets_file result_files", "results": BOUNDS},
    ),
]


def public(name):
    """The object of a dotted name, which must be in its module's `__all__`."""
    first, _, rest = name.partition(".")
    module, name = (getattr(efgbnb, first), rest) if rest and first.islower() else (efgbnb, name)
    assert name.partition(".")[0] in module.__all__
    return pkgutil.resolve_name(f"{module.__name__}:{name}")


def breaches(promised, function):
    """The parameters by which a call that fits `promised` could fail, or mean something else."""
    old = inspect.signature(eval(f"lambda {promised}: None")).parameters
    new = inspect.signature(function).parameters
    found = [
        name
        for name, now in new.items()
        if name not in old and now.default is now.empty and "VAR_" not in now.kind.name
    ]
    for place, (name, then) in enumerate(old.items()):
        now = new.get(name)
        if now is None or then.default not in (then.empty, now.default):
            kept = False
        elif then.kind is then.KEYWORD_ONLY:
            kept = now.kind in (now.KEYWORD_ONLY, now.POSITIONAL_OR_KEYWORD)
        else:
            kept = now.kind is then.kind and list(new).index(name) == place
        if not kept:
            found.append(name)
    return found


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: None, []),
        (lambda a=0, b=1, c=2: None, []),
        (lambda a, b=1: None, ["c"]),
        (lambda a, b=2, *, c=2: None, ["b"]),
        (lambda a, new=0, b=1, *, c=2: None, ["b"]),
        (lambda a, *, b=1, c=2: None, ["b"]),
        (lambda a, /, b=1, *, c: None, ["a", "c"]),
        (lambda a, b=1, *, c=2, new: None, ["new"]),
    ],
)
def test_the_comparison_allows_additions_and_nothing_else(function, expected):
    assert breaches("a, b=1, *, c=2", function) == expected


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_signature_is_kept(name):
    assert breaches(SIGNATURES[name], public(name)) == []


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_the_attributes_of_a_type_are_kept(name):
    kind = public(name)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    assert set(ATTRIBUTES[name].split()) <= {*dir(kind), *(field.name for field in fields)}


@pytest.mark.parametrize("name", TUPLES)
def test_a_named_tuple_is_unchanged(name):
    assert public(name)._fields == tuple(TUPLES[name].split())


def test_settings_statuses_and_base_classes_are_kept():
    settings = efgbnb.solve(efgbnb.generators.kuhn()).settings
    assert set(SETTINGS.split()) <= set(dir(settings))
    limits = {f"{name}_limit" for name in ("time", "node", "memory", "numerical")}
    assert {"optimal", "interrupted", *limits} <= set(get_args(Status))
    assert issubclass(efgbnb.GameError, ValueError)
    assert issubclass(efgbnb.GameWarning, UserWarning)


@pytest.mark.parametrize("usage", COMMANDS)
def test_a_command_keeps_its_arguments_and_flags(usage):
    parser = cli._parser()
    for word in filter(str.islower, usage.split()):
        (commands,) = (action for action in parser._actions if action.nargs == argparse.PARSER)
        parser = commands.choices[word]
    files = [action for action in parser._actions if not action.option_strings]
    promised = list(filter(str.isupper, usage.split()))
    assert [action.metavar for action in files[: len(promised)]] == promised
    kept = set(files[: len(promised)])
    for spellings, default in COMMANDS[usage].items():
        for flag in spellings.split():
            action = parser._option_string_actions[flag]
            assert default is ... or (action.default, action.required) == (default, False), flag
            assert (action.nargs == 0) == (default is False), flag
            if action.metavar != "FILE":
                assert CHOICES.get(flag, set()) <= set(action.choices or ()), flag
            kept.add(action)
    assert not [action.dest for action in parser._actions if action.required and action not in kept]


@pytest.mark.parametrize(("command", "name", "keys"), OUTPUTS, ids=[row[0] for row in OUTPUTS])
def test_json_keeps_its_keys(command, name, keys, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    game = EXAMPLES / "kuhn.efg"
    efgbnb.write_result(efgbnb.solve(efgbnb.read_game(game)), "result.json")
    (tmp_path / "buckets.json").write_text('{"J": "low", "Q": "low"}')
    words = [str(game) if word == "GAME" else word for word in command.split()]
    assert cli.main([*words, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["format"], data["version"]) == (name, 1)
    for path, promised in keys.items():
        part = data
        for key in filter(None, path.split(".")):
            part = part[key][0] if isinstance(part[key], list) else part[key]
        assert set(promised.split()) <= set(part), path
