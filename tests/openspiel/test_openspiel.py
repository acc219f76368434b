import json
import re
import subprocess
import sys
from functools import cache

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import best_response, cfr, expected_game_score, get_all_states
from open_spiel.python.policy import TabularPolicy, UniformRandomPolicy

from efgbnb import GameError, abstract, evaluate, expected_value, refine, solve, write_game
from efgbnb.openspiel import export_policy, import_game, import_policy
from tests.support.plain_games import pure_strategies
from tests.support.samples import max_cut

POKER = (
    "universal_poker(betting=limit,numPlayers=2,numRounds=2,blind=1 1,raiseSize=1 2,"
    "firstPlayer=1 1,maxRaises=1 1,numSuits=1,numRanks=3,numHoleCards=1,numBoardCards=0 1)"
)
GOOFSPIEL = "goofspiel(num_cards=3,imp_info=True)"
# The first of each pair forgets; the second has the same tree and actions, and perfect recall.
DICE = "liars_dice_ir(dice_sides=3)", "liars_dice(dice_sides=3)"
HEX = "dark_hex_ir(board_size=2,gameversion=adh)", "dark_hex(board_size=2,gameversion=adh)"


@cache
def solved(name, player, refine_opponent=False):
    game = import_game(name)
    return game, solve(game, player, node_limit=3, refine_opponent=refine_opponent)


def held_to(game, policy, player):
    """What OpenSpiel's own best response leaves the player."""
    response = best_response.BestResponsePolicy(game, 2 - player, policy)
    return -response.value(game.new_initial_state())


def value_in_openspiel(policy):
    return expected_game_score.policy_value(policy.game.new_initial_state(), [policy] * 2)[0]


class Replayed:
    """Plays a policy of a forgetful game in its twin with perfect recall."""

    def __init__(self, policy):
        self.policy = policy

    def action_probabilities(self, state):
        twin = self.policy.game.new_initial_state()
        for action in state.history():
            twin.apply_action(action)
        return self.policy.action_probabilities(twin)


class Ladder(pyspiel.Game):
    """One player stops or climbs, `rungs` times at most. `view` is what it knows at a rung."""

    def __init__(self, rungs, view=str, actions=lambda rung: [0, 1]):
        kinds = pyspiel.GameType
        kind = kinds(
            "ladder", "Ladder", kinds.Dynamics.SEQUENTIAL, kinds.ChanceMode.DETERMINISTIC,
            kinds.Information.IMPERFECT_INFORMATION, kinds.Utility.GENERAL_SUM,
            kinds.RewardModel.TERMINAL, 1, 1, True, False, False, False, {},
        )  # fmt: skip
        super().__init__(kind, pyspiel.GameInfo(3, 0, 1, 0, rungs, None, rungs), {})
        self.rungs, self.view, self.actions = rungs, view, actions

    def new_initial_state(self):
        return Rung(self)


class Rung(pyspiel.State):
    def __init__(self, game):
        super().__init__(game)
        self.rung, self.stopped = 0, False

    def current_player(self):
        return pyspiel.PlayerId.TERMINAL if self.is_terminal() else 0

    def is_terminal(self):
        return self.stopped or self.rung == self.get_game().rungs

    def information_state_string(self, player=0):
        return self.get_game().view(self.rung)

    def returns(self):
        return [self.rung]

    def _legal_actions(self, player):
        return self.get_game().actions(self.rung)

    def _apply_action(self, action):
        self.rung, self.stopped = self.rung + action, action == 0

    def _action_to_string(self, player, action):
        return ["stop", "climb", "leap"][action]


@pytest.mark.parametrize(
    ("name", "player"),
    [("leduc_poker", 1), *((n, p) for n in (POKER, GOOFSPIEL, "matrix_brps") for p in (1, 2))],
)
def test_openspiels_best_response_agrees_with_the_lower_bound(name, player):
    _, result = solved(name, player)
    policy = export_policy(name, result)
    assert result.status == "optimal"
    assert 0 <= held_to(policy.game, policy, player) - result.lower_bound <= 1e-9


@pytest.mark.parametrize("player", [1, 2])
@pytest.mark.parametrize(("forgetful", "twin"), [DICE, HEX], ids=["dice", "hex"])
def test_it_agrees_in_a_forgetful_game_when_the_responder_remembers(forgetful, twin, player):
    # OpenSpiel's response is an induction, which is sound only if the responder has perfect recall.
    game, result = solved(forgetful, player, refine_opponent=True)
    policy = Replayed(export_policy(forgetful, result))
    assert game.recall(player).kind != "perfect"
    assert 0 <= held_to(pyspiel.load_game(twin), policy, player) - result.lower_bound <= 1e-9


@pytest.mark.parametrize("player", [1, 2])
@pytest.mark.parametrize("name", [DICE[0], HEX[0]], ids=["dice", "hex"])
def test_a_forgetful_responder_attains_the_lower_bound_and_openspiels_is_no_better(name, player):
    game, result = solved(name, player)
    attained = value_in_openspiel(export_policy(name, result, evaluate(game, result).response))
    assert 0 <= (1, -1)[player - 1] * attained - result.lower_bound <= 1e-9
    policy = export_policy(name, result)
    assert held_to(policy.game, policy, player) >= result.lower_bound


@pytest.mark.filterwarnings("ignore:.*for Gambit and OpenSpiel")
def test_the_guarantee_is_the_least_over_every_forgetful_response_as_openspiel_scores_it(tmp_path):
    write_game(max_cut(5, 14), tmp_path / "cut.efg")
    source = pyspiel.load_efg_game((tmp_path / "cut.efg").read_text())
    game, policy, values = import_game(source), TabularPolicy(source), []
    for pure in pure_strategies(game, 2):
        for infoset in game.infosets(2):
            row = policy.state_lookup[infoset.label]
            legal = policy.legal_actions_mask[row] == 1
            policy.action_probability_array[row, legal] = pure[infoset.number]
        values.append(value_in_openspiel(policy))
    assert len(values) == 32
    assert 0 <= min(values) - solve(game).lower_bound <= 1e-9
    assert min(values) > solve(game, refine_opponent=True).upper_bound + 0.05


def test_a_strategy_lifted_from_an_abstraction_is_exported():
    game = import_game(POKER)
    # The player forgets the first round's betting, and with it the size of the pot.
    abstraction = abstract(
        game,
        lambda infoset: (re.sub(r"\[(Pot|Money).*?\]|\w*\|", "", infoset.label), infoset.actions),
    )
    result = solve(abstraction.game, node_limit=3)
    assert abstraction.game.recall(1).kind != "perfect"
    policy = export_policy(POKER, abstraction.lift(result))
    assert 0 <= held_to(policy.game, policy, 1) - result.lower_bound <= 1e-9
    with pytest.raises(GameError, match="lift it first"):
        export_policy(POKER, result)


@pytest.mark.parametrize("name", ["kuhn_poker", POKER, *DICE, HEX[0]])
def test_the_tree_and_its_information_states_are_openspiels(name):
    source = pyspiel.load_game(name)
    game, theirs = import_game(source), TabularPolicy(source)
    states = get_all_states.get_all_states(source, include_chance_states=True)
    assert (game.num_nodes, game.title) == (len(states), str(source))
    theirs = theirs.copy_with_noise(1, 1, np.random.RandomState(0))
    strategies = [import_policy(source, theirs, player) for player in (1, 2)]
    assert expected_value(game, *strategies) == pytest.approx(value_in_openspiel(theirs), abs=1e-12)
    ours = export_policy(source, *strategies)
    assert ours.state_lookup == theirs.state_lookup
    assert ours.action_probability_array == pytest.approx(theirs.action_probability_array)


def test_known_values_and_labels():
    game = import_game("kuhn_poker")
    assert game.infosets(1)[:2] == ((1, "0", ("Pass", "Bet")), (2, "0pb", ("Pass", "Bet")))
    assert solve(game, epsilon=1e-8).lower_bound == pytest.approx(-1 / 18, abs=1e-8)
    assert solved("leduc_poker", 1)[1].lower_bound == pytest.approx(-0.0856, abs=1e-3)
    assert len(import_game("kuhn_poker(players=3)").players) == 3


def test_a_simultaneous_move_stays_hidden():
    game = import_game("matrix_brps")
    assert len(game.infosets(2)) == 1
    policy = export_policy("matrix_brps", solve(game, epsilon=1e-8))
    assert policy.action_probability_array[0] == pytest.approx(np.array([1, 10, 5]) / 16)
    assert policy.action_probability_array[1] == pytest.approx([1 / 3] * 3)
    with pytest.raises(GameError, match="must be a policy for turn_based"):
        import_policy("matrix_brps", TabularPolicy(pyspiel.load_game("matrix_brps")))


def test_a_policy_of_cfr_is_evaluated_and_started_from():
    source = pyspiel.load_game("kuhn_poker")
    game, slow, quick = import_game(source), cfr.CFRSolver(source), pyspiel.CFRSolver(source)
    for _ in range(20):
        slow.evaluate_and_update_policy()
        quick.evaluate_and_update_policy()
    policy = slow.average_policy()
    for player in (1, 2):
        guarantee = held_to(source, policy, player)
        for form in (policy, policy.to_dict(), quick.average_policy()):
            start = import_policy(source, form, player)
            assert evaluate(game, start).guarantee == pytest.approx(guarantee, abs=1e-9)
        result = solve(game, player, time_limit=0, initial=start)
        assert result.lower_bound == pytest.approx(guarantee, abs=1e-9)


def test_a_policy_that_does_not_fit_is_refused():
    table = TabularPolicy(pyspiel.load_game("kuhn_poker")).to_dict()
    for policy, cause in [
        ({}, "no entry for the information state '0'"),
        (pyspiel.TabularPolicy({}), "'0'"),
        (table | {"0": {0: 0.5, 2: 0.5}}, r"0.5 to the action 2, but the legal ones are \[0, 1\]"),
        (table | {"0": {0: 0.5}}, r"\('0'\): the probabilities sum to 0.5"),
        (table | {"0": [0.5, 0.5]}, "must pair actions with probabilities"),
    ]:
        with pytest.raises(GameError, match=cause):
            import_policy("kuhn_poker", policy)
    with pytest.raises(GameError, match="no player 0"):
        import_policy("kuhn_poker", table, 0)
    with pytest.raises(TypeError, match="expected an OpenSpiel policy"):
        import_policy("kuhn_poker", 1)


def test_a_strategy_that_does_not_fit_is_not_exported():
    game, result = solved(HEX[0], 1)
    with pytest.raises(GameError, match="for another game"):
        export_policy("kuhn_poker", result)
    with pytest.raises(GameError, match="for another game"):
        export_policy(HEX[0], solve(refine(game), time_limit=0))
    with pytest.raises(GameError, match="two strategies for player 1"):
        export_policy(HEX[0], result, result.strategy)
    with pytest.raises(TypeError, match="not dict"):
        export_policy(HEX[0], dict(result.strategy))
    with pytest.raises(TypeError, match="at least one"):
        export_policy(HEX[0])
    with pytest.raises(TypeError, match="an OpenSpiel game or its name, not efgbnb's Game"):
        export_policy(game, result)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("negotiation", "samples its chance moves"),
        ("mfg_crowd_modelling", "mean-field"),
        ("catch", "no information state strings"),
        ("leduc_pokre", "did you mean leduc_poker"),
        ("kuhn_poker(cards=4)", "Unknown parameter 'cards'"),
        ("kuhn_poker(players=-)", r"kuhn_poker\(players=-\): OpenSpiel failed"),
        ("hex", "an estimated 400,000,000 or more nodes, but max_nodes is 100,000,000"),
        (pyspiel.hunl_game_string("fcpa"), "an estimated"),
    ],
)
def test_what_cannot_be_imported_is_refused_with_the_reason(name, cause):
    with pytest.raises(GameError, match=cause):
        import_game(name)


def test_an_inconsistent_game_is_refused_with_the_state():
    with pytest.raises(GameError, match=r"'fog' has the legal actions \[0, 2\] at .* \[1\], but"):
        import_game(Ladder(3, lambda rung: "fog", lambda rung: [0, 2 if rung else 1]))
    with pytest.raises(GameError, match=r"after the actions \[1\] is not terminal, but has no"):
        import_game(Ladder(3, actions=lambda rung: [] if rung else [0, 1]))


def test_the_node_cap_is_exact():
    assert import_game("kuhn_poker", max_nodes=58).num_nodes == 58
    with pytest.raises(GameError, match=r"kuhn_poker\(\): .* more than 57 nodes"):
        import_game("kuhn_poker", max_nodes=57)
    with pytest.raises(GameError, match="max_nodes must be a whole number"):
        import_game("kuhn_poker", max_nodes=0)


def test_a_game_deeper_than_pythons_stack_goes_there_and_back():
    source = Ladder(sys.getrecursionlimit() + 100)
    game = import_game(source)
    assert game.depth == source.rungs
    start = import_policy(source, UniformRandomPolicy(source))
    assert export_policy(source, start).action_probability_array.shape == (source.rungs, 3)


def test_only_a_progress_bar_that_is_asked_for_is_shown(capfd):
    import_game("kuhn_poker")
    with pytest.raises(GameError):
        import_game("no_such_game")
    assert capfd.readouterr() == ("", "")
    import_game("kuhn_poker", progress_bar=True)
    shown = capfd.readouterr()
    assert not shown.out
    assert "58.0 nodes" in shown.err


def test_a_missing_extra_says_how_to_install_it():
    script = """if True:
        import sys
        sys.modules["pyspiel"] = sys.modules["pygambit"] = None
        from efgbnb import gambit, openspiel
        for module in (gambit, openspiel):
            try:
                module.import_game("game")
            except ImportError as error:
                print(error)
    """
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert 'pip install "efgbnb[gambit]"' in output
    assert 'pip install "efgbnb[openspiel]"' in output


def test_a_game_with_more_actions_than_it_declares_is_not_exported():
    import open_spiel.python.games  # noqa: F401

    game = import_game("chat_game")
    with pytest.raises(GameError, match=r"chat_game.*declares 2 distinct actions.*\[0, 1, 2"):
        export_policy("chat_game", solve(game, own_payoffs=True, refine_opponent=True))


@pytest.mark.parametrize("name", ["kuhn_poker", POKER])
def test_a_policy_that_went_through_json_is_read_with_or_without_openspiel(name):
    source, game = pyspiel.load_game(name), import_game(name)
    solver = cfr.CFRPlusSolver(source)
    for _ in range(3):
        solver.evaluate_and_update_policy()
    policy = solver.average_policy()
    wanted = evaluate(game, import_policy(source, policy)).guarantee
    pairs = policy.to_dict()
    played = {key: {a: p for a, p in row if p} for key, row in pairs.items()}
    for form in (pairs, {key: dict(row) for key, row in pairs.items()}, played):
        saved = json.loads(json.dumps(form))
        assert evaluate(game, import_policy(source, saved)).guarantee == pytest.approx(wanted)
        assert evaluate(game, saved).guarantee == pytest.approx(wanted)


def test_a_policy_may_name_its_actions_and_leave_out_what_it_never_reaches():
    policy = {"0": {"Bet": 1}, "1": {"1": 1}, "2": {1: 1}}
    assert import_policy("kuhn_poker", policy)[1] == (0, 1)
    with pytest.raises(GameError, match=r"'2pb'.*can reach"):
        import_policy("kuhn_poker", policy | {"2": {"Pass": 1}})
    with pytest.raises(GameError, match="action 1 twice"):
        import_policy("kuhn_poker", policy | {"2": {"Bet": 0.5, "1": 0.5}})
