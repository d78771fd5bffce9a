import pytest

from windash.cli import main


def exit_code(*arguments):
    """Run `windash` with these arguments, in this process."""
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return ended.value.code
