"""Small models, against brute force."""

from tests.fuzzing.cases import tiny_case
from tests.fuzzing.kinds import Kind
from tests.fuzzing.oracles import judge
from tests.fuzzing.printing import printed
from tests.fuzzing.shrinking import simpler_cases

KIND = Kind(tiny_case, judge, 5, simpler_cases, printed)
