"""The search's thresholds, by technique. No answer depends on them, only the time that it takes.

Seconds are those of the search's clock: real ones under a time limit, else estimates.
"""

from fzn_bee.model.settings import complete, control, heuristics
from fzn_bee.model.settings.thresholds import Thresholds


class Settings(Thresholds):
    """All of them."""

    scheduling: control.Scheduling = control.Scheduling()
    engines: control.Engines = control.Engines()
    encoding: control.Encoding = control.Encoding()
    first: complete.First = complete.First()
    descent: complete.Descent = complete.Descent()
    symmetry: complete.Symmetry = complete.Symmetry()
    cores: complete.Cores = complete.Cores()
    bandit: heuristics.Bandit = heuristics.Bandit()
    selectors: heuristics.Selectors = heuristics.Selectors()
    excursions: heuristics.Excursions = heuristics.Excursions()
    neighbourhoods: heuristics.Neighbourhoods = heuristics.Neighbourhoods()
    recompiling: heuristics.Recompiling = heuristics.Recompiling()
    local_search: heuristics.LocalSearch = heuristics.LocalSearch()
    construction: heuristics.Construction = heuristics.Construction()
    schedules: heuristics.Schedules = heuristics.Schedules()
    projects: heuristics.Projects = heuristics.Projects()
    shops: heuristics.Shops = heuristics.Shops()
    rival: control.Rival = control.Rival()
    shrinking: control.Shrinking = control.Shrinking()
    relaxation: complete.Relaxation = complete.Relaxation()
    mip: heuristics.Mip = heuristics.Mip()
    lattice: complete.Lattice = complete.Lattice()
    subproblems: complete.Subproblems = complete.Subproblems()
    network: complete.Network = complete.Network()
    listing: complete.Listing = complete.Listing()
