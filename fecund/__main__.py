"""Run the command as ``python -m fecund``."""

from fecund.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
