"""Running the `twinmarket` program, which is this package's only way to the chain."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

OPEN_ROUND_STATES = ("collecting", "released")


class TwinmarketError(RuntimeError):
    """A step of the trail was refused, or the program could not take it."""


@dataclass(frozen=True)
class Twinmarket:
    """Where the program is, and its global options.

    An option left out has the program's own default, such as `TWINMARKET_HOME`. Only the server
    needs an account. Its password comes from `password_file` or `TWINMARKET_PASSWORD`.
    """

    program: str | Path = "twinmarket"
    home: str | Path | None = None
    account: str | None = None
    chain: str | Path | None = None
    password_file: str | Path | None = None
    timeout: float = 300.0

    def run(self, *arguments: str | int | Path, verdict: str | None = None) -> dict[str, Any]:
        """Run a command and return its JSON.

        Some commands answer "no" with exit status 1. `verdict` names the field that tells such
        an answer from a failure.
        """
        words = [str(argument) for argument in arguments]
        name = f"`twinmarket {' '.join(words)}`"
        try:
            done = subprocess.run(
                [str(self.program), "--json", *self._options(), *words],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=self.timeout,
                # With no terminal, a missing password is an error and not a prompt that hangs.
                start_new_session=True,
                check=False,
            )
        except OSError as error:
            raise TwinmarketError(f"Cannot run the twinmarket program: {error}") from error
        except subprocess.TimeoutExpired as error:
            raise TwinmarketError(f"{name} took more than {self.timeout:g} s.") from error

        answer = _parse_object(done.stdout)
        if answer is not None and (done.returncode == 0 or answer.get(verdict or "") is False):
            return answer
        cause = done.stderr.strip() or done.stdout.strip() or "it printed nothing"
        raise TwinmarketError(f"{name} failed with status {done.returncode}: {cause}")

    def status(self, federation: int) -> dict[str, Any]:
        """What the chain says now of a federation and its latest round."""
        return self.run("federation", "show", federation, "--brief")

    def _options(self) -> list[str]:
        options = {
            "home": self.home,
            "account": self.account,
            "chain": self.chain,
            "password-file": self.password_file,
        }
        return [f"--{name}={value}" for name, value in options.items() if value is not None]


def _parse_object(text: str) -> dict[str, Any] | None:
    try:
        value = json.loads(text)
    except ValueError:
        return None
    return value if isinstance(value, dict) else None
