import ast
from pathlib import Path

import efgbnb
from tests.support.samples import ROOT


def test_every_public_name_loads_and_is_documented():
    pages = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    assert sorted(efgbnb._MODULE_OF_NAME) == dir(efgbnb) == sorted(efgbnb.__all__)
    for name in efgbnb.__all__:
        assert getattr(efgbnb, name).__name__ == name
        assert f"`{name}" in pages
    assert not hasattr(efgbnb, "missing")


def test_type_checkers_see_the_same_names_in_the_same_modules():
    stub = ast.parse(Path(efgbnb.__file__).with_suffix(".pyi").read_text("utf-8"))
    exported = {name.asname: line.module for line in stub.body for name in line.names}
    assert exported == {name: f"efgbnb.{home}" for name, home in efgbnb._MODULE_OF_NAME.items()}
