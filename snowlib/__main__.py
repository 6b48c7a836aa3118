"""`python -m snowlib` is the `snowlib` command."""

from ._cli import main

raise SystemExit(main())
