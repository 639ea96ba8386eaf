"""The options that make a game of owners' rows."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fairdraw.cli import shell

if TYPE_CHECKING:
    from fairdraw.games.data.files import DataFiles


def _data_option(help: str, metavar: str, **more: Any) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="Data games", **more)


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """Each field is the argument of `load_game` of the same name."""

    test: Annotated[
        Path | None, _data_option("The rows on which each coalition's model is scored.", "FILE")
    ] = None
    target: Annotated[str | None, _data_option("The column to predict.", "COLUMN")] = None
    model: Annotated[
        str | None, _data_option("ridge, logistic, knn, naive-bayes, tree or forest.", "NAME")
    ] = None
    parameters: Annotated[
        str | None,
        _data_option("scikit-learn's parameters for the model: '{\"alpha\": 2}'.", "JSON"),
    ] = None
    metric: Annotated[
        str | None,
        _data_option(
            "accuracy, balanced-accuracy, f1, auc or r2.",
            "NAME",
            show_default="accuracy for classes, r2 for a quantity",
        ),
    ] = None
    owner: Annotated[
        str | None, _data_option("Says whose each row is, if all are in one file.", "COLUMN")
    ] = None
    text: Annotated[
        list[str] | None,
        _data_option("A column of codes that look like numbers. May be repeated.", "COLUMN"),
    ] = None

    def files(self, path: Path, **hints: Any) -> "DataFiles | None":
        """The files alone, if only they are named: the terms say the rest."""
        if self.test is None or self.target or self.model or self.metric or self.parameters:
            return None
        from fairdraw.games.data.files import DataFiles

        return DataFiles(path, self.test, owner=self.owner, tell=shell.tell, **hints)
