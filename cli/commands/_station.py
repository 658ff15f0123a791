"""``spinrb station``."""

from pathlib import Path
from typing import Annotated

import typer


def station(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Without one, they are listed.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put its files.")] = Path(),
) -> None:
    """Copy a shipped Station file, with the model of its simulated rack."""
    from ...core import refuse, write_file
    from ...station_configs import STATIONS, station_copy

    if name is None:
        for shipped, about in STATIONS.items():
            typer.echo(f"{shipped:<10} {about}")
        return
    files = {out / file: text for file, text in station_copy(name).items()}
    taken = [path for path in files if path.exists()]
    refuse(f"{path} exists already. Move it, or choose another --out." for path in taken)
    for path, text in files.items():
        write_file(path, text)
        typer.echo(f"Wrote {path}")
