"""The model file: which twin sits at which address, and the sample that they are wired to."""

import codecs
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator, model_validator
from pyvisa.rname import to_canonical_name
from ruamel.yaml import YAML, YAMLError

from .sample import SampleModel
from .twins import TWINS, AwgTwin, DigitizerTwin

FORMAT = 1


class TwinModel(BaseModel):
    """A simulated instrument: its model, and its VISA address if a Station file is to reach it."""

    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True)

    twin: str
    address: str | None = None

    @field_validator("twin")
    @classmethod
    def _known_twin(cls, twin: str) -> str:
        if twin.upper() not in TWINS:
            raise ValueError(f"there is no twin of {twin!r}. Choose from {', '.join(TWINS)}.")
        return twin.upper()

    @field_validator("address")
    @classmethod
    def _canonical_address(cls, address: str | None) -> str | None:
        try:
            return None if address is None else to_canonical_name(address)
        except ValueError:
            raise ValueError(
                f"{address!r} is not a VISA address. Write one like TCPIP0::192.0.2.1::inst0::INSTR."
            ) from None


class RackModel(BaseModel):
    """A whole simulated rack. The sample knows a source by its name in ``instruments``.

    A model for dry runs may leave ``instruments`` out, as they follow from the Station.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    format: int = FORMAT
    real_time: bool = False
    instruments: dict[str, TwinModel] = {}
    sample: SampleModel

    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, values: Any) -> Any:
        # This comes first, because a newer file would otherwise be refused for its new keys.
        version = values.get("format", FORMAT) if isinstance(values, dict) else FORMAT
        if str(version).strip().removesuffix(".0") != str(FORMAT):
            raise ValueError(
                f"this spinrb reads model files of format {FORMAT}, not {version!r}. Upgrade spinrb if the "
                f"file is for a newer one, or else write {FORMAT}: the key is the file's version."
            )
        return values

    @model_validator(mode="after")
    def _one_rack(self) -> Self:
        twins = [TWINS[instrument.twin] for instrument in self.instruments.values()]
        for role, name in ((AwgTwin, "AWG"), (DigitizerTwin, "digitizer")):
            if (count := sum(issubclass(twin, role) for twin in twins)) != 1 and twins:
                raise ValueError(f"instruments: a rack needs exactly one {name}, and this has {count}.")
        addresses = [instrument.address for instrument in self.instruments.values() if instrument.address]
        for address in addresses:
            if addresses.count(address) > 1:
                raise ValueError(f"instruments: two twins have the address {address}. Change one.")
        return self


def model_path(reference: str) -> Path:
    """Find the ``X`` of ``X@spinrb``: a path if it has a YAML suffix, and otherwise a shipped model."""
    if Path(reference).suffix.lower() in (".yaml", ".yml"):
        path = Path(reference).expanduser()
    else:
        path = Path(__file__).parents[2] / "station_configs" / f"{reference}.yaml"
    if not path.is_file():
        raise FileNotFoundError(
            f"{reference}: there is no model file {path}. Give a path that ends in .yaml, "
            "or the bare name of a shipped model."
        )
    return path


def read_model(reference: str) -> RackModel:
    """Read the model of ``X@spinrb``. PyVISA comes here when plain QCoDeS opens an instrument."""
    path = model_path(reference)
    data = path.read_bytes()
    # Keys and numbers are ASCII, so a wrong guess at a code page spoils only comments.
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    text = data.decode(encoding, errors="replace").replace("\N{NO-BREAK SPACE}", " ")
    try:
        return RackModel.model_validate(YAML(typ="safe", pure=True).load(text))
    except YAMLError as error:
        problems = [str(error)]
    except ValidationError as error:
        problems = [
            f"{'.'.join(map(str, each['loc'])) or 'the file'}: {each['msg']}" for each in error.errors()
        ]
    raise ValueError(f"{path}: this is not a valid model of a rack: {'; '.join(problems)}.")
