"""`polycat package`"""

import typer

app = typer.Typer(help="Publish and rank installable packages.", no_args_is_help=True)
