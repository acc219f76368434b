"""Input far past the limits is refused by a process that has little memory to spare."""

import gzip
import json
import os
import subprocess
import sys

import pytest

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS and /proc"),
    pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="ASan reserves terabytes of addresses"),
]

# Reads each file in turn, with only so many megabytes beyond what the imports took. A name that is
# a pair of texts stands for a pipe that sends the first, and then the second for ever.
CHILD = """
import json, os, resource, sys, threading
import efgbnb

def send(descriptor, head, body):
    try:
        os.write(descriptor, head.encode())
        while True:
            os.write(descriptor, body.encode() * 10_000)
    except BrokenPipeError:
        pass

def path_of(source):
    if isinstance(source, str):
        return source
    output, entry = os.pipe()
    threading.Thread(target=send, args=(entry, *source), daemon=True).start()
    return f"/dev/fd/{output}"

threading.stack_size(1 << 18)
sys.setrecursionlimit(10**8)
readers = {"game": efgbnb.read_game, "result": efgbnb.read_result}
with open("/proc/self/statm") as file:
    used = int(file.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + int(sys.argv[1]) * 10**6,) * 2)
for reader, source, limits in json.load(sys.stdin):
    try:
        print(readers[reader](path_of(source), limits=efgbnb.Limits(**limits)), flush=True)
    except (efgbnb.GameError, MemoryError) as error:
        print(repr(error), flush=True)
"""

HEADER = 'EFG 2 R "" { "A" "B" }\n'
SPARE_MB = 100


def swelling(head, body, gigabytes):
    """A gzip file. Repeating one member spares compressing it all."""
    member = gzip.compress(body.encode() * (10**7 // len(body)))
    return gzip.compress(head.encode()) + member * (100 * gigabytes)


def wide_outcomes():
    payoffs = "{" + " 1 2" * 500 + "}"
    nodes = (f'p "" 1 1 {{ "" }} {number} "" {payoffs}\n' for number in range(1, 1100))
    return 'EFG 2 R "" {' + ' ""' * 1000 + "}\n" + "".join(nodes)


def doubling_numbers():
    nodes = (f'p "" 1 {2**k} {{ "" }} {2**k} "" {{ 0 0 }}\n' for k in range(63))
    return HEADER + "".join(nodes) + 't "" 0'


def leaf(payoff):
    return f'{HEADER}t "" 1 "" {{ {payoff} 0 }}'


def case(make, answer, *, reader="game", **limits):
    """`make` returns a file's content, its size, a device's name in a list, or a pipe's texts."""
    return make, answer, reader, limits


CASES = {
    "gzip of zeros": case(lambda: swelling("", "\0", 20), "--max-token-length"),
    "gzip of spaces": case(lambda: swelling(HEADER, " \n", 20), "--max-token-length"),
    "gzip of one label": case(lambda: swelling(HEADER + 't "', "x", 20), "--max-token-length"),
    "gzip of players": case(lambda: swelling('EFG 2 R "" {', '""', 20), "--max-players"),
    "gzip of payoffs": case(lambda: swelling(HEADER + 't "" 1 {', " 1", 20), "over 102 payoff"),
    "gzip of actions": case(
        lambda: swelling(HEADER + 'p "" 1 1 {', '""', 20), "--max-nodes", max_nodes=30_000_000
    ),
    "gzip of nodes": case(
        lambda: swelling(HEADER + 'p "" 1 1 {' + '""' * 10 + "} 0\n", 'p "" 1 1 0\n', 20),
        "limit of 100,000,000 nodes",
    ),
    "gzip of padded nodes": case(
        lambda: swelling(HEADER, 'p "" 1 1 { "" } 0' + " " * 10**5, 20),
        "--max-game-size",
        max_game_size=1.5 * SPARE_MB,
    ),
    "gzip as a result": case(
        lambda: swelling("[", "0,", 20), "--max-data-size", reader="result", max_data_size=50
    ),
    "huge file": case(lambda: 10**10, "--max-game-size"),
    "huge result": case(lambda: 10**9, "--max-data-size", reader="result"),
    "endless zeros": case(lambda: ["/dev/zero"], "--max-token-length"),
    "endless pipe of line ends": case(lambda: (HEADER, "\n"), "--max-token-length"),
    "endless pipe of nodes": case(
        lambda: (HEADER, 'p "" 1 1 { "" } 0\n'), "--max-nodes", max_nodes=1_000_000
    ),
    "outcomes times players": case(wide_outcomes, "1,000,000 payoffs", max_nodes=10_000),
    "huge exponent": case(lambda: leaf("1e999999999"), "--max-exponent-length"),
    "huge fraction": case(lambda: leaf("1/" + "7" * 900_000), "--max-number-length"),
    "fraction out of range": case(lambda: leaf("7" * 400 + "/" + "3" * 400), "outside the range"),
    "doubling numbers": case(doubling_numbers, "64 nodes"),
    "deep result": case(lambda: "[" * 10**6, "nested too deeply", reader="result"),
    "long number in a result": case(lambda: "9" * 10**6, "too long", reader="result"),
}


def source_of(content, path):
    if isinstance(content, list | tuple):
        return content[0] if isinstance(content, list) else content
    with path.open("wb") as file:
        if isinstance(content, int):
            file.truncate(content)
        else:
            file.write(content.encode() if isinstance(content, str) else content)
    return str(path)


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    tasks = [
        (reader, source_of(make(), folder / str(number)), limits)
        for number, (make, _, reader, limits) in enumerate(CASES.values())
    ]
    child = subprocess.run(
        [sys.executable, "-c", CHILD, str(SPARE_MB)],
        input=json.dumps(tasks),
        capture_output=True,
        text=True,
        # Otherwise each thread reserves addresses for a heap of its own.
        env=os.environ | {"MALLOC_ARENA_MAX": "1"},
        timeout=600,
    )
    for path in folder.iterdir():
        path.unlink()
    assert child.returncode == 0, child.stdout + child.stderr
    return dict(zip(CASES, child.stdout.splitlines(), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_the_answer_comes_within_the_cap(answers, name):
    assert CASES[name][1] in answers[name]
