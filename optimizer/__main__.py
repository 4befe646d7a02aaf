"""`python -m optimizer` is the `mechopt` command."""

from optimizer._cli.main import main

if __name__ == "__main__":
    main()
