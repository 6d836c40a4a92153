"""What the tests of whole runs share."""

import pytest

from fzn_bee.flatzinc.reader import read


@pytest.fixture
def parsed(tmp_path):
    """Turns FlatZinc into a model."""

    def parse(text):
        (tmp_path / "model.fzn").write_text(text)
        return read(str(tmp_path / "model.fzn"))[0]

    return parse
