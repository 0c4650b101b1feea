"""The registry of studies. Importing a `Study` here registers it, and `v2hsim --help` keeps this order."""

# ruff: noqa: F401, I001
from v2hsim.studies.study import STUDIES, Study, view_of
from v2hsim.studies.run import SingleRun
from v2hsim.studies.batch import Batch
from v2hsim.studies.sweep import Sweep
from v2hsim.studies.sensitivity import Sensitivity
from v2hsim.studies.losses import LossCascade
from v2hsim.studies.compare import Compare
from v2hsim.studies.breakeven import Breakeven
from v2hsim.studies.ageing import AgeingStudy
from v2hsim.studies.outage import OutageStudy
from v2hsim.studies.peak import PeakShaving
from v2hsim.studies.economics import EconomicsStudy
from v2hsim.studies.size import Sizing
