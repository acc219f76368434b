"""`python -m efgbnb` is the `efgbnb` command."""

import sys

from efgbnb.cli import main

if __name__ == "__main__":
    sys.exit(main())
