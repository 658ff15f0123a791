"""``python -m spinrb.cli``, for where the ``spinrb`` script is not on the path."""

from . import main

main()
