import inspect

import pytest

import fecbench
from fecbench.api.options import FLAGS


@pytest.mark.parametrize("function", [fecbench.run, fecbench.threshold])
def test_a_function_takes_the_options_of_its_command(function):
    of_command = {name for name, flag in FLAGS.items() if function.__name__ in flag.commands}
    assert set(inspect.signature(function).parameters) == of_command
