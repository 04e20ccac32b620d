"""`python -m bicliques`."""

import sys

from bicliques.cli import main

if __name__ == "__main__":
    sys.exit(main())
