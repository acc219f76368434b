"""pygambit takes minutes to compile, so its tests run only when their folder is named:

pip install ".[test,gambit]" && python -m pytest tests/adapters/with_gambit
"""

collect_ignore = ["with_gambit"]
