"""Whatever the core is given, it answers or raises an exception. A crash ends the test run."""

import math
import pickle
import random
import re
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from efgbnb import GameError, Limits, _core, abstract, poker
from efgbnb.cards.layout import Layout
from efgbnb.tree.lp import LinearProgram
from efgbnb.tree.rows import Rows, stack
from efgbnb.tree.sequence_lp import assemble
from tests.support.samples import SAMPLE, example

REFUSALS = (ValueError, TypeError, LookupError, AttributeError, RuntimeError, OverflowError)
WRONG_VALUES = [None, "text", b"\xff", -1, 0, 3, 2**31, 2**70, math.nan, math.inf, [], [None], {}]
WILD_INTEGERS = [-2, -1, 0, 1, 2, 5, 10**6, 2**31 - 1, -(2**31), 2**32, 2**32 + 1]
WILD_REALS = [math.nan, math.inf, -math.inf, -1.0, 0.0, 1e308, -1e308, 5e-324]

TREE = _core.read_efg([SAMPLE.encode()], Limits())[0]
ARRAYS = [name for name, value in TREE.fields().items() if isinstance(value, np.ndarray)]
ROWS = Rows(*map(np.array, ([0, 2], [0, 1], [1.0, 1.0], [0.0], [1.0], [0.0])))
NODES = {
    "title": "",
    "comment": "",
    "player_names": ["A", "B"],
    "texts": ["", "x", "1/2"],
    "parent": np.array([-1, 0, 0, 1, 1, 2, 2]),
    "player": np.array([0, 1, 1, 0, 0, 0, 0]),
    "action": np.array([0, 0, 1, 0, 1, 0, 1]),
    "infoset": np.array([0, 1, 1, 0, 0, 0, 0]),
    "infoset_is_number": True,
    "probability": np.full(7, 0.5),
    "probability_epsilon": 1e-16,
    "payoffs": np.array([0, 0, 0, 1.0, 2, 3, 4]),
    "text_of_probability": np.full(7, 2),
    "text_of_payoff": np.full(14, 0),
    **dict.fromkeys(["node_label", "infoset_label", "action_label"], np.full(7, 1)),
}
PARTS = {
    "title": "",
    "comment": "",
    "player_names": ["A", "B"],
    "infoset_of_node": np.array([0, 1, -1, -1, 1, -1, -1]),
    "outcome_of_node": np.array([-1, -1, 0, 1, -1, 1, 0]),
    "infosets": [(0, -1, "", ["x", "y"], [0.5, 0.5], ["1/2"] * 2), (1, 3, "z", ["x", "y"], [], [])],
    "payoffs": np.array([1.0, -1, 2, -2]),
    "spellings": ["1", "-1", "", ""],
}
# Two open nodes that split one variable.
NODE_BATCH = {
    "parent_of_step": np.array([-1, -1]),
    "first_restriction": np.array([0, 1, 2]),
    "variable_of_restriction": np.array([1, -1, 1, -1]),
    "interval_of_restriction": np.array([0, 0.5, 0.5, 1]),
    "step_of_node": np.array([0, 1]),
    "bound_of_node": np.array([9.0, 9.0]),
    "discarded": -math.inf,
    "provisional": False,
    "at_root": False,
    "variable_of_cost": np.array([1, -1]),
    "count_of_cost": np.array([1, 1]),
    "rate_of_cost": np.array([1.0, 1.0]),
    "start_indices": [],
    "start_reals": [],
}


def spoiled(rng, value):
    """The value with one thing in it changed."""
    if rng.random() < 0.15:
        return rng.choice(WRONG_VALUES)
    if isinstance(value, dict):
        key = rng.choice(list(value))
        return {**value, key: spoiled(rng, value[key])}
    if isinstance(value, Rows):
        name = rng.choice(Rows._fields)
        return value._replace(**{name: spoiled(rng, getattr(value, name))})
    if isinstance(value, list | tuple) and value:
        place = rng.randrange(len(value))
        return type(value)([*value[:place], spoiled(rng, value[place]), *value[place + 1 :]])
    if not isinstance(value, np.ndarray):
        return rng.choice(WILD_REALS if isinstance(value, float) else WRONG_VALUES)
    if rng.random() < 0.3:
        return rng.choice([value[1:], value[:0], value[::-1], np.tile(value, 2), value[None, :]])
    whole = value.dtype.kind == "i"
    copy = value.astype(np.int64 if whole else float)
    copy[rng.randrange(len(copy))] = rng.choice(WILD_INTEGERS if whole else WILD_REALS)
    return copy


def write(tree, respellings):
    return "".join(iter(_core.efg_writer(tree, respellings), ""))


def use(tree):
    tree.parents(), tree.depth(), tree.unequal_sums(True), tree.lookup(tree.label_of_action)
    tree.moves(), tree.path_totals(), write(tree, {})
    form = _core.SequenceForm(tree, 1, False)
    form.best_response(form.own.realization_plan(np.full(form.own.actions, 0.5)), _core.Stop())


def calls():
    """Each function that takes arguments, with good ones."""
    tree = example("irrational-value")._tree
    own_sets = np.arange(np.count_nonzero(TREE.player_of_infoset == 1))
    form, stop = _core.SequenceForm(tree, 1, False), _core.Stop()
    own, other = (np.full(side.actions, 0.5) for side in (form.own, form.opponent))
    plans = form.own.realization_plan(own), form.opponent.realization_plan(other)
    program = assemble(form)
    rows = stack([program.flow, program.simplex, program.response])
    setup = (_core.Incumbent(form, stop, 1e-3, 0.0), rows, program.lower, program.upper, 1e-9)
    setup += (_core.SearchOptions(), None)
    search, region = _core.Search(*setup), [(1, -1, 0.25, 0.75)]

    def resume_and_lease(batch, lease, returned, ended):
        resumed = _core.Search(_core.Incumbent(form, stop, 1e-3, 0.0), *setup[1:])
        _core.resume(resumed, SimpleNamespace(**batch))
        manager = _core.LeaseManager(resumed)
        manager.lease_out(*lease)
        manager.complete_lease(1, SimpleNamespace(**returned), 1)
        manager.lease_out(2, 1, 1, 1)
        manager.cancel_lease(ended)
        _core.snapshot(resumed)

    return {
        "tree_from_nodes": (lambda fields: use(_core.tree_from_nodes(fields)[0]), (NODES,)),
        "postprocess_tree": (_core.postprocess_tree, (form, own, -9.0, -9.0, 1.0, stop)),
        "report_on_tree": (_core.report_on_tree, (tree, 1, own, plans[1])),
        "best_choices": (_core.best_choices, (form, own, stop)),
        "split_advantages": (_core.split_advantages, (form, form, np.arange(len(own)), own, stop)),
        "tree_from_parts": (lambda fields: use(_core.tree_from_parts(fields)), (PARTS,)),
        "reached_infosets": (tree.reached_infosets, (1, own)),
        "efg_writer": (write, (TREE, {0: ["1/2", "1/2"]})),
        "one_card_poker": (
            lambda *given: use(_core.one_card_poker(*given)),
            ("", ["Q", "K"], 2, [2, 4], 1, "bet", np.arange(12), lambda *seen: "label"),
        ),
        "random_game": (
            lambda *given: use(_core.random_game(*given)),
            ("", 2, 3, 2, 0.5, 0.2, "a-loss", random.Random(0).random),
        ),
        "first_unexplained_sum": (
            _core.first_unexplained_sum,
            (np.full(4, 0.5), np.array([0, 2]), np.array([2, 4])),
        ),
        "node batches": (resume_and_lease, (NODE_BATCH, (1, 1, 1, 5), NODE_BATCH, 2)),
        "Tree": (lambda fields: use(_core.Tree(fields)), (TREE.fields(),)),
        "fingerprint": (tree.fingerprint, (1,)),
        "lookup": (tree.lookup, (tree.label_of_action,)),
        "read_efg": (_core.read_efg, ([SAMPLE.encode()], Limits())),
        "read_lite_efg": (_core.read_lite_efg, ([b"node / leaf payoffs 1=0"], Limits())),
        "Stop": (_core.Stop, (1.0,)),
        "refined": (lambda player: use(tree.refined(player) or tree), (1,)),
        "merged": (lambda *given: use(TREE.merged(*given)), (1, own_sets, [(0, "label")])),
        "Indexing": (lambda *given: _core.Indexing(*given).sequences.recall(), (tree, 1)),
        "payoff_range": (_core.payoff_range, (tree, 1)),
        "SequenceForm": (_core.SequenceForm, (tree, 1, False)),
        "realization_plan": (form.own.realization_plan, (own,)),
        "expected_value": (form.expected_value, (own, other)),
        "best_response": (form.best_response, (form.own.realization_plan(own), stop, -1.0)),
        "dual_bound": (_core.dual_bound, (ROWS, np.ones(1), np.ones(2), np.zeros(2), np.ones(2))),
        "dual_bound_for": (_core.dual_bound_for, (ROWS, np.ones(1), 0, np.zeros(2), np.ones(2))),
        "Incumbent": (_core.Incumbent, (form, stop, 1e-3, 0.0)),
        "offer": (_core.Incumbent(form, stop, 1e-3, 0.0).offer, (own,)),
        "confirm": (_core.Incumbent(form, stop, 1e-3, 0.0).confirm, (own, 0.0)),
        "Search": (_core.Search, setup),
        "inspect_fast_form": (_core.inspect_fast_form, (form, *plans, 0.1)),
        "inspect_subgames": (
            lambda incumbent: _core.inspect_subgames(incumbent, LinearProgram(stop), 0.0),
            (_core.Incumbent(form, stop, 1e-3, 0.0),),
        ),
        "inspect_scheduler": (
            lambda incumbent: _core.inspect_scheduler(incumbent, 0.0),
            (_core.Incumbent(form, stop, 1e-3, 0.0),),
        ),
        "inspect_cuts": (_core.inspect_cuts, (search, region, program.upper / 2)),
        "inspect_relaxation": (
            lambda *given: _core.inspect_relaxation(*given, LinearProgram(stop, 1e-9)),
            (search, region),
        ),
    }


def card_calls():
    game, stop = abstract(poker.game("leduc"), [None, 3]).game, _core.Stop()
    layout, spec = game._layout(1), game._spec
    form, hands, tree = spec.form(stop), spec.hands(1), spec.betting
    passes, view, weights = (
        _core.Passes(form, 1, stop),
        layout.view(form),
        np.ones(layout.size),
    )
    other = game._layout(2).view(form), np.ones(game._layout(2).size)
    certifier = _core.Certifier(passes, view, _core.Bounds(-13, 13, stop, 0.0, 0.0))
    solver, deals = (
        _core.CardSolver(certifier, 0, True, True, False, True),
        _core.Deals(hands, "five-card", stop),
    )
    regrets, slots = solver.regrets(), np.tile(np.arange(3), (hands.size, 1))

    def deal(*rules):
        _core.Deals(_core.Hands(_core.Dealing(*rules), stop).next(stop), "three-card", stop)

    def bet(*rules):
        made = _core.CardForm(deals, _core.Betting(_core.BettingRules(*rules), stop))
        _core.Certifier(
            _core.Passes(made, 1, stop), layout.view(made), bounds
        ).prove_for_any_buckets(weights)

    def lock(buckets, rows):
        made = form.locked((buckets, [rows, *[None] * (len(tree.parent) - 1)]), None)
        _core.Passes(made, 1, stop).against_response(layout.view(made), weights, 0.1, True)

    def learn(size, bucket, weight, seat, behaviour, step):
        mixture = size, bucket.reshape(slots.shape), weight.reshape(slots.shape)
        learner = _core.Learner(passes, [None, mixture], 0)
        learner.add_seat(seat, behaviour)
        learner.step(*step), learner.hard_assignment(1), learner.soft_buckets(1)

    def report(own, nodes, tremble):
        _core.Reporter(passes, view, view, own, 1e-20, *other).sums(nodes, tremble, True, True)

    def infosets(node, held):
        return 100 * node + held, [""] * len(held)

    sizes = [0.5, 1.0], [2.5], [2], 1.5
    two, nine = ((raises, 0.75, sizes, sizes, sizes) for raises in (2, 9))
    rounds = [(2.0, 0, two, two), (4.0, 0, two, two)]
    rules = rounds, [1.0, 1.0], math.inf, False, [False, False], False
    no_limit = [(2.0, 0, nine, two)], [1.0, 2.0], 20.0, True, [False, False], False
    expansion = {
        "title": "",
        "player_names": ["A", "B"],
        "card_names": list("abcdef"),
        "texts": [""],
        "probabilities": np.array([1, *[1 / 30] * 30, 1 / 4]),
        "text_of_probability": np.zeros(32, int),
    }
    waugh, pio = _core.WaughIndexer(3, 2, [1, 1]), _core.PioIndexer(3, 2, 1, [4])
    bounds = _core.Bounds(-13, 13, stop, 0.0, 0.0)
    boards, table = spec.boards(1), layout.buckets[1]
    slumbot, centres = _core.SlumbotIndexer(3, 2, 1, [1]), np.arange(9.0)
    maps = _core.table_buckets(spec.boards(0), table[:0], 3), _core.table_buckets(boards, table, 3)
    evaluator = _core.Evaluator(spec.dealing, "five-card", tree.core, 0, maps, weights, 0.0, stop)
    walker = _core.FlopWalker(evaluator, stop)
    sums = walker.values(0, 2), walker.chances(0, 2)

    def respond(make, *given):
        both = maps[0], make(*given)
        made = _core.Evaluator(spec.dealing, "five-card", tree.core, 0, both, weights, 1e9, stop)
        _core.FlopWalker(made, stop).values(0, 3)

    def answer(buckets):
        return _core.function_buckets(spec.dealing, 1, 3, lambda hands: buckets[: len(hands)])

    features = _core.FeatureTable(spec.dealing, "five-card", np.ones(6, int), 1, stop)
    whole_maps = layout.core_map(0), _core.table_buckets(boards, table, 3)

    def then_train(name, *given):
        cfr = _core.SampledCfr(features, tree.core, 0, whole_maps, (whole_maps[0], None), 1, 0)
        getattr(cfr, name)(*given)
        cfr.train(4, stop)

    other_weights = np.ones(Layout(spec, 2, layout.maps).size)
    by_equity = ((None, _core.FeatureBuckets(spec.dealing, 1, "five-card", np.array([0.5]))),)

    def sample_match(*given):
        *game, one, two, boards, lines, kept = given
        strategies = (whole_maps,) * 4, (one, two) * 2
        _core.MatchSampler(*game, *strategies, boards, lines, kept, stop).samples(0, 0, 3)

    match = spec.dealing, "five-card", tree.core
    plan = np.array([1, 2]), np.array([1, 2]), 5
    strategies = (whole_maps,) * 4, (weights, other_weights) * 2

    return {
        "Reporter": (report, (weights, np.array([0]), 1e-6)),
        "match weights": (sample_match, (*match, weights, other_weights, *plan)),
        "MatchSampler": (_core.MatchSampler, (*match, *strategies, *plan, stop)),
        "match samples": (_core.MatchSampler(*match, *strategies, *plan, stop).samples, (0, 0, 3)),
        "FeatureCache": (
            lambda *given: _core.FeatureCache(*given).bucket(0, 1, [0, 1]),
            (spec.dealing, "five-card", by_equity, 5),
        ),
        "cached bucket": (
            _core.FeatureCache(spec.dealing, "five-card", by_equity, 5).bucket,
            (0, 1, np.array([0, 1])),
        ),
        "Evaluator": (
            lambda *given: _core.FlopWalker(_core.Evaluator(*given), stop).values(0, 3),
            (spec.dealing, "five-card", tree.core, 0, maps, weights, 0.0, stop),
        ),
        "stored Evaluator": (_core.Evaluator, (view, weights, stop)),
        "flop values": (walker.values, (0, 2)),
        "flop chances": (walker.chances, (0, 2)),
        "flop bounds": (walker.bounds, sums),
        "table_buckets": (partial(respond, _core.table_buckets), (boards, table, 3)),
        "function_buckets": (partial(respond, answer), (table,)),
        "FeatureBuckets": (
            partial(respond, _core.FeatureBuckets),
            (spec.dealing, 1, "five-card", np.array([0.3, 0.6])),
        ),
        "of_hands": (
            lambda cards, *given: _core.FeatureBuckets(
                spec.dealing, 1, "five-card", *given
            ).of_hands(cards.reshape(-1, 2), stop),
            (
                np.array([0, 1, 5, 2]),
                np.ones(66),
                np.array([0, 1, 2]),
                centres[:6],
                np.array([1, 0]),
                np.ones(6, int),
            ),
        ),
        "FeatureTable": (
            lambda *given: _core.FeatureTable(*given).sample(1, 2, 2, maps, maps, 0, stop),
            (spec.dealing, "five-card", np.ones(6, int), 1, stop),
        ),
        "sample of hands": (features.sample, (1, 2, 2, maps, maps, 0, stop)),
        "SampledCfr": (
            lambda *given: _core.SampledCfr(*given).train(4, stop),
            (features, tree.core, 0, whole_maps, (whole_maps[0], None), 1, 0),
        ),
        "regroup": (partial(then_train, "regroup"), (0, 1, np.array([0, 0, 2]), np.full(3, 0.3))),
        "load a table": (partial(then_train, "load"), (0, 0, 1, np.ones(6, np.float32))),
        "store a table": (partial(then_train, "store"), (3, 0, 9)),
        "baselines": (partial(then_train, "__setattr__", "baselines"), (np.ones(72),)),
        "features_on": (
            _core.features_on,
            (spec.dealing, "five-card", np.array([0, 4], np.uint64), np.ones(6, int), stop),
        ),
        "canonical_hands": (
            lambda round_, cards: spec.dealing.canonical_hands(round_, cards.reshape(-1, 2)),
            (1, np.array([0, 1, 5, 2])),
        ),
        "board index": (
            lambda cards: boards.index(cards.reshape(-1, 2)),
            (np.array([0, 4, 5, 2]),),
        ),
        "board unindex": (boards.unindex, (np.array([0, 14]),)),
        "SlumbotIndexer": (_core.SlumbotIndexer, (3, 2, 1, [1, 1])),
        "slumbot index": (
            lambda cards: slumbot.index(cards.reshape(-1, 2)),
            (np.array([0, 4, 5, 2]),),
        ),
        "slumbot unindex": (slumbot.unindex, (np.array([0, 14]),)),
        "Dealing": (deal, (3, 2, 1, [0, 1], 0, np.ones(6), np.ones(6))),
        "find": (lambda cards: hands.find(cards.reshape(-1, 2)), (np.array([0, 1, 5, 2]),)),
        "WaughIndexer": (_core.WaughIndexer, (3, 2, [1, 1])),
        "index": (lambda cards: waugh.index(cards.reshape(-1, 2)), (np.array([0, 1, 5, 2]),)),
        "unindex": (waugh.unindex, (np.array([0, 14]),)),
        "strengths": (_core.strengths, (3, 2, "five-card", np.array([[0, 1]]))),
        "earth_movers": (_core.earth_movers_distances, (np.ones(4), np.ones(2), np.ones(4), 2)),
        "CardForm": (bet, rules),
        "count": (lambda *given: _core.BettingRules(*given).count(1000), no_limit),
        "expand": (_core.expand, (tree.core, hands, "five-card", expansion, infosets)),
        "PioIndexer": (_core.PioIndexer, (3, 2, 1, [4])),
        "pio index": (lambda cards: pio.index(cards.reshape(-1, 2)), (np.array([0, 4, 5, 2]),)),
        "pio unindex": (pio.unindex, (np.array([0, 5]),)),
        "locked": (lock, (list(layout.buckets), np.full(6, 0.5))),
        "PlayerView": (_core.PlayerView, (form, 0, list(layout.buckets))),
        "guarantee": (passes.guarantee, (view, weights)),
        "card response": (passes.best_response, (view, weights, 0.1)),
        "against_response": (passes.against_response, (view, weights, 0.1, True)),
        "cfvs": (passes.cfvs, (view, weights, *other)),
        "postprocess_cards": (_core.postprocess_cards, (passes, view, weights, -13.0)),
        "estimate_split_gains": (_core.estimate_split_gains, (passes, view, weights)),
        "card offer": (certifier.offer, (weights,)),
        "resume": (solver.resume, (0, 0.5, weights)),
        "first_of_node": (regrets.first_of_node, (2,)),
        "store": (regrets.store, (2, 1, 9)),
        "load": (regrets.load, (2, 1, 9, regrets.store(2, 1, 9))),
        "write": (regrets.write, (2, (0, 2), regrets.read(2, (0, 2)))),
        "Learner": (
            learn,
            (3, slots.ravel(), np.full(slots.size, 1 / 3), 0, weights, (0.5, 0.5, 1.0)),
        ),
    }


CALLS = calls() | card_calls()


@pytest.mark.filterwarnings("ignore:(overflow|invalid value) encountered in cast")
@pytest.mark.parametrize("name", CALLS)
def test_spoiled_arguments_are_refused_or_harmless(name):
    function, good = CALLS[name]
    function(*good)
    rng, refused = random.Random(name), 0
    tries = 2000 if name in ("Tree", "tree_from_nodes", "tree_from_parts", "node batches") else 200
    for _ in range(tries):
        arguments = list(good)
        place = rng.randrange(len(good))
        arguments[place] = spoiled(rng, good[place])
        try:
            function(*arguments)
        except REFUSALS:
            refused += 1
    assert refused > 0
    function(*good)


@pytest.mark.parametrize("name", ARRAYS)
def test_a_tree_takes_no_array_that_a_cast_would_change(name):
    good = TREE.fields()[name]
    wrong = [good[1:], good[None, :], good.astype(str), good.astype(complex), None]
    if good.dtype == np.int32:
        wrong += [good.astype(np.int64) + 2**32, good.astype(np.int64) - 2**32, good + 0.5]
    elif good.dtype == np.int64:
        wrong += [good.astype(np.uint64) + np.uint64(2**63), -good]
    else:
        wrong += [good + math.nan, good + math.inf]
    for array in wrong:
        with pytest.raises(GameError):
            _core.Tree({**TREE.fields(), name: array})


def test_a_tree_takes_only_text_as_text():
    for change in ({"title": b"\xff"}, {"texts": [*TREE.texts, b"\xff"]}, {"player_names": "ab"}):
        with pytest.raises(GameError, match="must be"):
            _core.Tree({**TREE.fields(), **change})


@pytest.mark.parametrize("index", [-1, 10**6, 2**32, 0.5])
def test_a_text_out_of_range_is_not_looked_up(index):
    with pytest.raises((IndexError, GameError)):
        TREE.lookup([index])


@pytest.mark.parametrize(
    "change",
    [
        {"columns": np.array([0, 2**32 + 1])},
        {"values": np.array([1, math.inf])},
        {"upper": np.array([math.nan])},
        {"error": np.array([-1.0])},
    ],
)
def test_rows_that_would_give_a_wrong_bound_are_refused(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        _core.dual_bound(ROWS._replace(**change), [1.0], [1.0, 1.0], [0.0, 0.0], [1.0, 1.0])


@pytest.mark.parametrize("value", [0, -1])
def test_the_reader_checks_its_limits_itself(value):
    with pytest.raises(GameError, match="max_token_length must be positive"):
        _core.read_efg([b"EFG"], SimpleNamespace(**vars(Limits()) | {"max_token_length": value}))


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_game_pickles_under_every_protocol(protocol):
    game = example("kuhn")
    assert pickle.loads(pickle.dumps(game, protocol)).infosets(1) == game.infosets(1)


class Pickled:
    def __init__(self, *recipe):
        self.recipe = recipe

    def __reduce__(self):
        return self.recipe


def test_a_damaged_pickle_makes_no_usable_tree():
    fields = {**TREE.fields(), "infoset_of_node": TREE.infoset_of_node + 1}
    with pytest.raises(GameError, match="infoset_of_node"):
        pickle.loads(pickle.dumps(Pickled(_core.Tree, (fields,))))
    hollow = pickle.loads(b"\x80\x02cefgbnb._core\nTree\n)\x81.")  # made, and never filled
    for function in (_core.Tree.depth, _core.Tree.fields, lambda tree: _core.Indexing(tree, 1)):
        with pytest.raises(TypeError, match="never initialised"):
            function(hollow)


CLASSES = [member for member in vars(_core).values() if isinstance(member, type)]
for opaque in (_core.OutOfTimeError, _core.Deals, _core.PlayerView, _core.BucketMap):
    CLASSES.remove(opaque)


def instances():
    """A real object of each class."""
    form, stop = _core.SequenceForm(TREE, 1, False), _core.Stop()
    program, incumbent = assemble(form), _core.Incumbent(form, stop, 1e-3, 0.0)
    rows = stack([program.flow, program.simplex, program.response])
    options, leased = _core.SearchOptions(), _core.SearchOptions()
    leased.leased_only = True
    searches = [
        _core.Search(incumbent, rows, program.lower, program.upper, 1e-9, some, None)
        for some in (options, leased)
    ]
    layout = poker.game("kuhn")._layout(1)
    cards = layout.spec.form(stop)
    passes, view = _core.Passes(cards, 1, stop), layout.view(cards)
    bounds = _core.Bounds(-2, 2, stop, 0.1, 0.0)
    certifier = _core.Certifier(passes, view, bounds)
    solver = _core.CardSolver(certifier, 0, True, True, False, True)
    found = [TREE, stop, form, form.own, _core.Indexing(TREE, 1), incumbent, options, searches[0]]
    found += [_core.LeaseManager(searches[0]), _core.LeaseWorker(searches[1], LinearProgram(stop))]
    found += [layout.spec.hands(0), _core.WaughIndexer(3, 1, [1]), cards, passes, view]
    found += [bounds, certifier, solver, solver.regrets(), _core.BoardWorker(passes, view)]
    found += [_core.Learner(passes, [(1, np.zeros((3, 1), int), np.ones((3, 1)))], 0)]
    counts, rules = layout.spec.counts, layout.spec.rules.of_betting()
    found += [layout.spec.dealing, _core.PioIndexer(3, 1, 1, []), layout.spec.betting.core]
    found += [rules, counts, counts.rounds[0], layout.spec.boards(0)]
    evaluator = _core.Evaluator(view, np.ones(layout.size), stop)
    found += [evaluator, _core.FlopWalker(evaluator, stop), _core.SlumbotIndexer(3, 1, 1, [])]
    found += [_core.FeatureBuckets(layout.spec.dealing, 0, "five-card", np.zeros(0))]
    features = _core.FeatureTable(layout.spec.dealing, "five-card", np.ones(3, int), 1, stop)
    maps = (layout.core_map(0),)
    found += [features, _core.SampledCfr(features, layout.spec.betting.core, 0, maps, maps, 1, 0)]
    game, plain = (layout.spec.dealing, "five-card"), ((None,),) * 4
    weights = (np.ones(4),) * 4
    found += [
        _core.MatchSampler(*game, layout.spec.betting.core, plain, weights, [1], [1], 0, stop)
    ]
    found += [_core.FeatureCache(*game, plain, 0)]
    found += [_core.Reporter(passes, view, view, np.ones(layout.size), 1e-20, None, None)]
    return {type(instance): instance for instance in found}


def arguments_for(function, real):
    """Of the types that its signature asks for, so that only `self` can be at fault."""
    samples = {
        "object": np.zeros(1),
        "bool": True,
        "collections.abc.Sequence": [],
        "str": "five-card",
        "tuple[collections": None,
        "tuple": (0, 0),
        "typing.Annotated": np.zeros(1, int),
        "typing.Supports": 0,
        **{
            f"efgbnb._core.{kind.__name__}": real[kind]
            for kind in (_core.Stop, _core.PlayerView, _core.Certifier)
        },
    }
    signature = (function.__doc__ or "").partition("\n")[0].rpartition(" -> ")[0]
    return [
        next(value for start, value in samples.items() if kind.startswith(start))
        for kind in re.split(r", \w+: ", signature)[1:]
    ]


@pytest.mark.parametrize("kind", CLASSES, ids=lambda kind: kind.__name__)
def test_no_member_takes_none_or_an_uninitialised_object(kind):
    public = [getattr(kind, name) for name in vars(kind) if not name.startswith("_")]
    assert public
    for member in public:
        function, real = member.fget if isinstance(member, property) else member, instances()
        arguments = arguments_for(function, real)
        try:
            function(real[kind], *arguments)
        except REFUSALS as error:
            assert "incompatible function arguments" not in str(error)  # noqa: PT017
        with pytest.raises((TypeError, RuntimeError), match=r"never initialised|non-held"):
            function(kind.__new__(kind), *arguments)
        refusals = TypeError, RuntimeError, AttributeError
        with pytest.raises(refusals, match=r"incompatible|expected|cast|NoneType|^$"):
            function(None, *arguments)


def test_values_that_would_pass_unnoticed_are_refused():
    form, stop = _core.SequenceForm(TREE, 1, False), _core.Stop()
    behaviour = np.full(form.own.actions, 0.5)
    for call in (
        lambda: _core.Indexing(TREE, 3),
        lambda: _core.Incumbent(form, stop, math.nan, 0.0),
        lambda: form.own.realization_plan(behaviour[None, :]),
        lambda: form.own.realization_plan(behaviour * math.nan),
        lambda: _core.tree_from_nodes({**NODES, "parent": NODES["parent"] + 2**32}),
        lambda: _core.tree_from_nodes({**NODES, "player": NODES["player"] + 2**32}),
    ):
        with pytest.raises(ValueError, match=r"player|gap|dimension|finite|range"):
            call()
