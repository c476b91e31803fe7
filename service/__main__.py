"""`python -m fishweir.service` is the `fishweir` command."""

from fishweir.service.cli import main

if __name__ == "__main__":
    main()
