"""`python -m fecbench`."""

from fecbench.cli import main

if __name__ == "__main__":
    main()
