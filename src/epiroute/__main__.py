"""`python -m epiroute`, for where the `epiroute` command is not on the PATH."""

from epiroute.cli import main

if __name__ == "__main__":
    main()
