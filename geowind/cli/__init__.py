"""The command line. Each command imports what it needs when it runs, so that help comes at once."""

import codecs
import signal
import sys
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import geowind
from geowind.cli import assess, compare, demo, extremes, forecast, init, inspect, lidar, mcp, site, turbines, validate
from geowind.cli.console import print_error
from geowind.errors import GeowindError, GeowindWarning

_JOBS = {
    "Map a sea": ("demo", "inspect", "init", "assess", "turbines"),
    "Describe and check measurements": ("site", "validate", "compare", "lidar"),
    "Look ahead": ("mcp", "extremes", "forecast"),
}
_ASCII_SIGNS = str.maketrans("²³·×–−“”’", '23.x--""\'') | str.maketrans({"°": " deg", "±": "+-", "…": "..."})


class _ByJob(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for job, names in _JOBS.items():
            with formatter.section(job):
                formatter.write_dl([(name.ljust(8), self.commands[name].get_short_help_str(200)) for name in names])


app = typer.Typer(
    cls=_ByJob,
    help="Offshore wind resource assessment. Start with `geowind demo`.",
    epilog="`geowind COMMAND --help` lists a command's options.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    demo.demo,
    inspect.inspect,
    init.init,
    assess.assess,
    turbines.turbines,
    site.site,
    validate.validate,
    compare.compare,
    lidar.lidar,
    mcp.mcp,
    forecast.forecast,
):
    app.command()(command)
app.add_typer(extremes.app, name="extremes")

_TAKE_SEVERAL = {"--wind", "--bathymetry", "--exclude", "--reference", "--demand", "--stations", "--track", "--motion"}


@app.callback(invoke_without_command=True)
def _options(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    if version:
        print(f"geowind {geowind.__version__}")
        raise typer.Exit


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Not every terminal has every letter."""
    assert isinstance(error, UnicodeEncodeError)
    plain = error.object[error.start : error.end].translate(_ASCII_SIGNS)
    return plain.encode("ascii", "backslashreplace").decode(), error.end


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends with one message and exit status 2."""
    codecs.register_error("geowind", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="geowind")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a killed run tidies up as an interrupted one does
    try:
        with warnings.catch_warnings(action="ignore", category=GeowindWarning):  # the commands print them
            app(repeated_options(sys.argv[1:] if arguments is None else arguments), prog_name="geowind")
    except GeowindError as error:
        print_error(str(error))
        sys.exit(2)


def repeated_options(arguments: list[str]) -> list[str]:
    """Let an option take all the files that a shell has made of a wildcard.

    >>> repeated_options(["--wind", "a.nc", "b.nc", "--json"])
    ['--wind', 'a.nc', '--wind', 'b.nc', '--json']
    """
    spelled: list[str] = []
    several = _TAKE_SEVERAL - ({"--reference"} if arguments[:1] == ["compare"] else set())  # there it names a column
    for word in arguments:
        is_more = spelled[-2:-1] and spelled[-2] in several and not word.startswith("-") and not word.endswith(".toml")
        spelled += [spelled[-2], word] if is_more else [word]
    return spelled
