"""Damaged files, which must be read or refused with a message."""

from tests.fuzzing.damage import damaged_file, judge_file
from tests.fuzzing.kinds import Kind
from tests.fuzzing.shrinking import simpler_files

KIND = Kind(damaged_file, judge_file, 1, simpler_files)
