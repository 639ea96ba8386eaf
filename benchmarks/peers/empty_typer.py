"""The least that a Typer program's --help can cost."""

import typer

app = typer.Typer()


@app.command()
def nothing() -> None:
    pass


if __name__ == "__main__":
    app()
