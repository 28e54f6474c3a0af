"""`python -m service` is the `simplexd` command."""

from service.cli import main

if __name__ == "__main__":
    main(prog_name="simplexd")
