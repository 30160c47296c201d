"""`python -m srfo` is the `srfo` command."""

from srfo.cli import main

if __name__ == "__main__":
    main()
