"""`python -m epiroute`, for where the `epiroute` command is not on the PATH."""

try:
    from epiroute.cli import main
except KeyboardInterrupt:
    raise SystemExit(130) from None

if __name__ == "__main__":
    main()
