"""`python -m v2hsim`."""

from v2hsim.cli import main

main(prog_name="v2hsim")
