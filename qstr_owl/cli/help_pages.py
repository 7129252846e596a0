"""Help that names arguments as the manual does, without their Python types."""

import re
from typing import Any

import typer
from typer.core import TyperCommand

_RANGE = re.compile(r"(  \[|; )[\d<=]*x[<>]=\d+\]$")


class _Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [
            *(str(argument.metavar) for argument in self._of_kind(ctx, "argument")),
            "[OPTIONS]",
        ]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments = [(one.metavar, one.help or "") for one in self._of_kind(ctx, "argument")]
        options = [
            (names, _RANGE.sub(lambda found: "]" * (found[1] == "; "), text))
            for names, text in (one.get_help_record(ctx) for one in self._of_kind(ctx, "option"))
        ]
        for heading, rows in (("Arguments", arguments), ("Options", options)):
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)

    def _of_kind(self, ctx: Any, kind: str) -> list[Any]:
        return [one for one in self.get_params(ctx) if one.param_type_name == kind]


def tidy_help(group: typer.Typer) -> None:
    for command in group.registered_commands:
        command.cls = _Command
        # Left alone, the list of commands cuts each sentence off at the end of the line.
        description = command.help or command.callback.__doc__ or ""
        command.short_help = description.partition(". ")[0].rstrip(".") + "."
    for inner in group.registered_groups:
        if inner.typer_instance:
            tidy_help(inner.typer_instance)
