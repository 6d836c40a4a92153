"""Every strategy. Of two that are due at once, the earlier here goes first."""

from fzn_bee.model.options import Options
from fzn_bee.search.scheduling.strategy import Stage, Strategy
from fzn_bee.search.strategies.encoding import Encoding
from fzn_bee.search.strategies.engine_descent import EngineDescent
from fzn_bee.search.strategies.exhaustion import Exhaustion
from fzn_bee.search.strategies.first.approach import Approach
from fzn_bee.search.strategies.first.construction import Construction
from fzn_bee.search.strategies.first.dive import Dive
from fzn_bee.search.strategies.first.search import QuickSearch, SecondSearch, StrongSearch
from fzn_bee.search.strategies.first.small_values import SmallValues
from fzn_bee.search.strategies.first.warm_start import WarmStart
from fzn_bee.search.strategies.local_search import LocalSearch
from fzn_bee.search.strategies.relaxation.branch_and_cut import BranchAndCut
from fzn_bee.search.strategies.relaxation.lattice import LatticeSearch
from fzn_bee.search.strategies.relaxation.mip import PartSearch, WholeSearch
from fzn_bee.search.strategies.relaxation.patterns import PatternSearch
from fzn_bee.search.strategies.second_formula import SecondFormula
from fzn_bee.search.strategies.shrinking import Shrinking
from fzn_bee.search.strategies.symmetry import Symmetry

Table = list[type[Strategy]]


def strategies(options: Options, stage: Stage = Stage.BOTH) -> Table:
    """Those that the options leave for a stage."""
    improvers = _improvers(options) if Stage.IMPROVING in stage else []
    table: Table = [WarmStart, Dive, Shrinking, Encoding, EngineDescent, *improvers]
    if options.engine == "cadical":  # Another engine searches the whole formula alone.
        table = [
            WarmStart,
            Exhaustion,
            LocalSearch,
            Dive,
            Shrinking,
            SecondFormula,
            Encoding,
            Construction,
            SmallValues,
            QuickSearch,
            StrongSearch,
            SecondSearch,
            Approach,
            Symmetry,
            *improvers,
            PatternSearch,
            LatticeSearch,
            PartSearch,
            BranchAndCut,
            WholeSearch,
        ]
    return [kind for kind in table if kind.stage & stage and kind.name not in options.without]


def _improvers(options: Options) -> Table:
    """These need a solution, so it need not wait for their imports."""
    from fzn_bee.search.strategies.cores import Cores
    from fzn_bee.search.strategies.descent import Descent
    from fzn_bee.search.strategies.lns.neighbourhoods import Neighbourhoods
    from fzn_bee.search.strategies.lns.projects import Projects
    from fzn_bee.search.strategies.lns.recompiling import Recompiling
    from fzn_bee.search.strategies.lns.schedules import Schedules
    from fzn_bee.search.strategies.lns.shops import Shops
    from fzn_bee.search.strategies.network import CostNetwork
    from fzn_bee.search.strategies.relaxation.textbook import OrderedTour, TimeIndex

    if options.engine != "cadical":
        return [Recompiling]
    return [
        Projects,
        Shops,
        Cores,
        Descent,
        Schedules,
        Neighbourhoods,
        Recompiling,
        OrderedTour,
        TimeIndex,
        CostNetwork,
    ]
