import pytest

from geowind.cli import main


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs geowind in an empty folder, and gives its exit status, output and error output."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return exit_.value.code, *capsys.readouterr()

    return run
