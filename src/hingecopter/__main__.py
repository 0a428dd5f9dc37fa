"""`python -m hingecopter`."""

import sys

from hingecopter.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
