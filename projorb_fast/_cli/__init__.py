"""The `projorb` command. Commands import the library when they run, so that help is instant."""

import signal
import sys
import warnings
from typing import Any, NoReturn

import click

from .._support.warning import each_warning_once
from .compare import compare
from .disperse import disperse
from .events import events
from .fit import fit
from .propagate import propagate
from .screen import screen


@click.group(
    commands=[propagate, fit, events, screen, disperse, compare],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(package_name="projorb_fast")
def projorb() -> None:
    """Propagate many orbits, fast. Units are km, km/s and s; dates are UTC."""


def _fail(message: str, code: int = 1) -> NoReturn:
    click.echo(f"error: {' '.join(message.split())}", err=True)
    sys.exit(code)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"warning: {message}", err=True)


def main() -> None:
    # Unwinding on SIGTERM, as on Ctrl-C, removes the temporary file.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    warnings.showwarning = _show_warning
    try:
        with each_warning_once():
            projorb(prog_name="projorb", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(error.exit_code)
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except (click.Abort, KeyboardInterrupt):
        _fail("interrupted", 130)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, TypeError, MemoryError, ImportError) as error:
        _fail(str(error) or "out of memory")
