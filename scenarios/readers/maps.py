"""The one line that a KML, KMZ, GPX or GeoJSON file draws, as rows of longitude, latitude and elevation."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from network.declare.table import Array
from network.errors import InputError
from scenarios.readers.text import LARGEST_FILE, MEGABYTE, decode

NO_ELEVATIONS = "the track has no elevations; drape it on a terrain model in a GIS, or give a table of the profile"
_RADIUS, _FLATTENING = 6378137.0, 1 / 298.257223563  # WGS 84
_JOINED = 100.0  # m between the end of one part and the start of the next
_DEEPEST = 200  # XML elements within one another


def ground_lengths(degrees: Array) -> Array:
    """Between each two rows of longitude and latitude: the chord through the ellipsoid, bent to its mean radius."""
    (longitude, latitude), squared = np.radians(degrees[:, :2]).T, _FLATTENING * (2 - _FLATTENING)
    normal = _RADIUS / np.sqrt(1 - squared * np.sin(latitude) ** 2)
    across = normal * np.cos(latitude)
    places = across * np.cos(longitude), across * np.sin(longitude), normal * (1 - squared) * np.sin(latitude)
    chords, mean = np.linalg.norm(np.diff(places), axis=0), _RADIUS * (1 - _FLATTENING / 3)
    return 2 * mean * np.arcsin(np.minimum(chords / (2 * mean), 1.0))


def _unzipped(content: bytes) -> bytes | None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
            if not names:
                return None
            with archive.open("doc.kml" if "doc.kml" in names else names[0]) as member:
                text = member.read(LARGEST_FILE + 1)
    except Exception:  # a damaged archive fails in many ways, and the reader of workbooks says so
        return None
    if len(text) > LARGEST_FILE:
        raise InputError(f"the map unpacks to more than the limit of {LARGEST_FILE // MEGABYTE} MB")
    return text


def _point(numbers: Any) -> list[float]:
    if not 2 <= len(numbers) <= 4:
        raise ValueError(numbers)
    return [float(each) for each in (*numbers, "nan")[:3]]


def _xml_lines(text: str) -> list[list[list[float]]]:
    from defusedxml import ElementTree

    parts: dict[str, list[list[list[float]]]] = {"trkseg": [], "rte": [], "LineString": [], "Track": []}
    within, height = list[str](), "nan"
    for event, element in ElementTree.iterparse(io.StringIO(text), ("start", "end")):
        tag = element.tag.rpartition("}")[2]
        if event == "start":
            within.append(tag)
            if len(within) > _DEEPEST:
                raise InputError("its elements are nested too deeply")
            parts.get(tag, []).append([])
            height = "nan" if tag in ("trkpt", "rtept") else height
            continue
        within.pop()
        owner, words = parts.get(within[-1] if within else ""), element.text or ""
        if tag == "ele":
            height = words.strip() or "nan"
        elif owner and tag in ("trkpt", "rtept"):
            owner[-1].append(_point([element.get("lon"), element.get("lat"), height]))
        elif owner and tag == "coordinates":
            owner[-1] += [_point(each.split(",")) for each in re.sub(r"\s*,\s*", ",", words).split()]
        elif owner and tag == "coord":
            owner[-1].append(_point(words.split()))
        elif owner and tag == "altitudeMode" and words.strip().startswith("relative"):
            raise InputError(f"its heights are above the ground, so {NO_ELEVATIONS}")
        element.clear()
    return [*parts["LineString"], *parts["Track"], *(parts["trkseg"] or parts["rte"])]


def _json_lines(item: Any) -> Iterator[list[list[float]]]:
    system = str(item.get("crs") or "CRS84")
    if not re.search("CRS84|4326|4979", system):
        raise InputError("its coordinates are projected; export it in WGS 84, or as a table of eastings and northings")
    lines = {"LineString": [item.get("coordinates")], "MultiLineString": item.get("coordinates")}.get(item["type"], [])
    yield from (list(map(_point, line)) for line in lines)
    for inner in filter(None, [*item.get("features", ()), *item.get("geometries", ()), item.get("geometry")]):
        yield from _json_lines(inner)


def _lines(text: str) -> list[list[list[float]]]:
    try:
        return _xml_lines(text) if text.startswith("<") else list(_json_lines(json.loads(text)))
    except InputError:
        raise
    except (SyntaxError, json.JSONDecodeError) as error:
        line = error.position[0] if hasattr(error, "position") else error.lineno
        raise InputError("the map is damaged here; export it again", line=line) from None
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        if "Forbidden" in type(error).__name__:
            raise InputError("the map defines XML entities, which are not read; export it again") from None
        raise InputError("a point of the map is not a longitude, a latitude and an elevation") from None


def read_map(content: bytes, path: Path) -> Array | None:
    """None if the file is no map. It is told by its content."""
    if content.startswith(b"PK\x03\x04") and (content := _unzipped(content) or b"") == b"":
        return None
    head = content[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not re.match(rb'<(\?xml|!|(\w+:)?(kml|gpx)\b)|\{\s*"', head):
        return None
    # Only names hold other letters, and none is used.
    text = decode(content, path) if b"\0" in content[:64] else content.decode("utf-8-sig", "replace")
    lines = [np.array(line) for line in _lines(text.lstrip()) if len(line) > 1]
    if not lines:
        raise InputError("the map holds no line or track")
    for number, (before, after) in enumerate(pairwise(lines), 2):
        if not ground_lengths(np.array([before[-1], after[0]]))[0] <= _JOINED:
            raise InputError(f"its line {number} does not start where the one before ends; keep only the route in it")
    return np.concatenate(lines)
