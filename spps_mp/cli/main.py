"""The `spps-mp` command: finds subcommands by name, and turns failures into exit codes."""

import os
import sys
from importlib import import_module
from typing import Any

import click

from .. import __version__
from ..errors import NotReachedError, SppsError, unknown
from ..support.inputs import one_command
from .aborts import OUT_OF_MEMORY
from .output import plain_warnings, tolerate_narrow_consoles

COMMANDS = (
    "solve",
    "derive",
    "certify",
    "verify",
    "eigenfunction",
    "solution",
    "characteristic",
    "lines",
    "integral",
    "phase",
    "check",
    "converge",
    "trace",
    "study",
    "table",
)
# What a shell reports for SIGINT and SIGPIPE.
INTERRUPTED, PIPE_CLOSED = 130, 141


class _Commands(click.Group):
    """Each command is the `command` of the module with its name, imported when needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        known = self.list_commands(ctx)
        if cmd_name not in known:
            if ctx.resilient_parsing:
                return None
            ctx.fail(str(unknown("command", cmd_name, known)))
        command: click.Command = import_module(f".{cmd_name}", __package__).command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        tolerate_narrow_consoles()
        # Our matrices of floats are small: more threads only spin. numpy reads this on import.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with plain_warnings(), one_command():
                return super().invoke(ctx)
        except SppsError as error:
            message, code = f"Error: {error}", error.exit_code
        except MemoryError:
            message, code = OUT_OF_MEMORY, NotReachedError.exit_code
        except KeyboardInterrupt as stop:
            message, code = f"Interrupted. {stop}".strip(), INTERRUPTED
        except BrokenPipeError:
            # Python would report the closed pipe again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(PIPE_CLOSED)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:
            # Python's own exit code, 1, would tell a script that a value was found wrong.
            message = f"Error: A fault in spps-mp: {error!r}. Please report it with this command."
            code = NotReachedError.exit_code
        click.echo(message, err=True)
        raise click.exceptions.Exit(code)


@click.group(
    "spps-mp",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit codes: 0 done; 1 check or verify found a wrong value; 2 bad input; "
    "3 the digits, the count or the proof could not be reached.",
)
@click.version_option(__version__, message="spps-mp %(version)s")
def main() -> None:
    """Eigenvalues of radial Dirac, Bessel and Sturm-Liouville problems, with proof.

    PROBLEM is a TOML file, or one of oscillator, boyd and oxygen. To begin:

    \b
        spps-mp certify oscillator --digits 50
    """
