import json
import shlex

import pytest
from facloc import _cli


@pytest.fixture
def run(capsys):
    def run(command, code=0):
        assert _cli.main([*shlex.split(command), "--json"]) == code
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run
