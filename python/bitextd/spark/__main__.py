"""What `python -m bitextd.spark` runs."""

from bitextd.spark import main

if __name__ == "__main__":
    main()
