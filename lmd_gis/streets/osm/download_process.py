"""The child process of a download. It reads request.json, appends to events.jsonl and writes the file `answer`."""

import json
from pathlib import Path
from typing import Any

from lmd_gis.model.problems import InputError
from lmd_gis.progress import Progress
from lmd_gis.streets.osm.errors import DownloadError
from lmd_gis.streets.osm.services.nominatim import Nominatim
from lmd_gis.streets.osm.services.overpass import Overpass
from lmd_gis.streets.osm.write_pbf import to_pbf


def _tell(**event: Any) -> None:
    with Path("events.jsonl").open("a", encoding="utf-8") as stream:
        stream.write(json.dumps(event) + "\n")


def answer_to(request: dict[str, Any], progress: Progress) -> bytes:
    """The places of a name as JSON, or the streets within bounds as .osm.pbf."""
    url, kept = request["url"], Path(request["kept"])
    if "name" in request:
        return json.dumps(Nominatim(url, kept, progress).places(request["name"])).encode()
    elements = Overpass(url, kept, progress).elements_in(request["bounds"], kept / request["key"])
    progress.report("Writing the street file")
    return to_pbf(elements)


def main() -> None:
    request = json.loads(Path("request.json").read_text("utf-8"))
    try:
        Path("answer").write_bytes(answer_to(request, Progress(lambda *stage: _tell(progress=stage))))
    except InputError as error:
        _tell(bad_input=str(error))
    except DownloadError as error:
        _tell(failure=str(error))
    except MemoryError:
        _tell(failure="The download ran out of memory. Close other programs, or choose a smaller area.")
    except OSError as error:
        _tell(failure=f"The download could not be stored. {error}")


if __name__ == "__main__":
    main()
