"""`python -m capaxis`."""

from capaxis._cli import main

if __name__ == "__main__":
    main()
