"""Large models, around a known solution."""

from tests.fuzzing.cases import planted_case
from tests.fuzzing.kinds import Kind
from tests.fuzzing.oracles import judge
from tests.fuzzing.printing import printed
from tests.fuzzing.shrinking import simpler_cases

KIND = Kind(planted_case, judge, 3, simpler_cases, printed)
