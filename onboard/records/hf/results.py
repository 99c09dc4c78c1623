"""What `seastate hfradar` reports, with the names of the ship's report wherever they apply."""

import csv
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from onboard.messages.reasons import Quality
from onboard.records.output.files import replacing
from onboard.waves.hf.barrick import Beam, RadarSea
from onboard.waves.hf.limits import RadarReason, radar_quality

OUTPUT_ENDINGS = (".csv", ".json", ".jsonl")


class BeamResult(BaseModel):
    name: str
    hs_m: float | None
    tm01_s: float | None
    current_m_s: float | None
    first_order_snr_db: float | None
    second_order_snr_db: float | None
    quality: Quality
    reasons: tuple[RadarReason, ...]


class RadarResult(BaseModel):
    model_config = ConfigDict(serialize_by_alias=True)

    version: int = Field(default=1, serialization_alias="schema")
    time: datetime | None = None
    method: Literal["barrick", "seasonde"]
    hs_m: float | None
    tm01_s: float | None
    direction_deg: float | None = None
    wind_direction_deg: float | None = None
    range_cell: int | None = None
    frequency_mhz: float | None
    saturation_hs_m: float | None
    quality: Quality
    reasons: tuple[RadarReason, ...]
    beams: tuple[BeamResult, ...] = ()


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)


def _beam_result(name: str, beam: Beam) -> BeamResult:
    return BeamResult(
        name=name,
        hs_m=_rounded(beam.hs_m, 2),
        tm01_s=_rounded(beam.tm01_s, 2),
        current_m_s=_rounded(beam.current_m_s, 2),
        first_order_snr_db=_rounded(beam.first_order_snr_db, 1),
        second_order_snr_db=_rounded(beam.second_order_snr_db, 1),
        quality=radar_quality(beam.hs_m, beam.reasons),
        reasons=beam.reasons,
    )


def doppler_result(sea: RadarSea, names: Sequence[str], frequency_mhz: float) -> RadarResult:
    return RadarResult(
        method="barrick",
        hs_m=_rounded(sea.hs_m, 2),
        tm01_s=_rounded(sea.tm01_s, 2),
        frequency_mhz=frequency_mhz,
        saturation_hs_m=round(sea.saturation_hs_m, 2),
        quality=sea.quality,
        reasons=sea.reasons,
        beams=tuple(map(_beam_result, names, sea.beams)),
    )


def _flat(result: RadarResult) -> dict[str, object]:
    """Beams go by number: their names are the user's text, which a spreadsheet could take for a formula."""
    row = result.model_dump(mode="json")
    for place, beam in enumerate(row.pop("beams"), 1):
        row |= {f"beam{place}_{name}": value for name, value in beam.items() if name != "name"}
    return {name: " ".join(value) if isinstance(value, list) else value for name, value in row.items()}


def write_results(path: Path, results: Sequence[RadarResult]) -> None:
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        if path.suffix.lower() == ".csv":
            writer = csv.DictWriter(file, _flat(results[0]))
            writer.writeheader()
            writer.writerows(map(_flat, results))
        else:
            file.writelines(f"{result.model_dump_json()}\n" for result in results)
