"""The model file: which twin sits at which address, and the sample that they are wired to."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator
from pyvisa.rname import to_canonical_name

from ...core import InputError, StoredFormat, read_yaml, validate
from ..link import UPLOAD_BYTES_PER_SECOND
from .sample import SampleModel
from .twins import TWINS, AwgTwin, DigitizerTwin

_FORMAT: StoredFormat[dict[str, Any]] = StoredFormat(
    refusal="this spinrb reads model files of format {current}, not {found!r}. Upgrade spinrb if the "
    "file is for a newer one, or else write {current}: the key is the file's version."
)
_SHIPPED_MODELS = Path(__file__).parents[2] / "station_configs"


class TwinModel(BaseModel):
    """A simulated instrument.

    Attributes:
        twin: The instrument's model, such as ``AWG5014C``.
        address: Its VISA address, if a Station file is to reach it.
        modules: For a Qblox Cluster, the kind of module in each slot.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True)

    twin: str
    address: str | None = None
    modules: dict[int, Literal["QCM", "QCM-RF", "QRM"]] = {}

    @field_validator("twin")
    @classmethod
    def _known_twin(cls, twin: str) -> str:
        if twin.upper() not in TWINS:
            raise ValueError(f"there is no twin of {twin!r}. Choose from {', '.join(TWINS)}.")
        return twin.upper()

    @field_validator("address")
    @classmethod
    def _canonical_address(cls, address: str | None) -> str | None:
        if address is None:
            return None
        try:
            return to_canonical_name(address)
        except ValueError:
            raise ValueError(
                f"{address!r} is not a VISA address. Write one like TCPIP0::192.0.2.1::inst0::INSTR."
            ) from None


class RackModel(BaseModel):
    """A whole simulated rack.

    Attributes:
        format: The version of the model file.
        real_time: Whether passes and transfers really take their time.
        upload_rate: The bytes that the AWG takes and loads in a second.
        instruments: The twins by name. A model for dry runs may leave them out, as they follow from
            the Station.
        sample: The spins and their cabling. It knows a source by its name in ``instruments``.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    format: int = _FORMAT.current
    real_time: bool = False
    upload_rate: float = Field(UPLOAD_BYTES_PER_SECOND, gt=0)
    instruments: dict[str, TwinModel] = {}
    sample: SampleModel

    @model_validator(mode="before")
    @classmethod
    def _migrate(cls, values: Any) -> Any:
        # This comes first, because a newer file would otherwise be refused for its new keys.
        if not isinstance(values, dict):
            return values
        upgraded = _FORMAT.upgrade(values, written=values.get("format", 1))
        return upgraded | {"format": _FORMAT.current}

    @model_validator(mode="after")
    def _one_awg_and_one_digitizer(self) -> Self:
        if not self.instruments:
            return self
        twins = [TWINS[instrument.twin] for instrument in self.instruments.values()]
        for role, name in ((AwgTwin, "AWG"), (DigitizerTwin, "digitizer")):
            count = sum(issubclass(twin, role) for twin in twins)
            if count != 1:
                raise ValueError(f"instruments: a rack needs exactly one {name}, and this has {count}.")
        return self

    @model_validator(mode="after")
    def _addresses_differ(self) -> Self:
        addresses = [instrument.address for instrument in self.instruments.values()]
        for address in addresses:
            if address and addresses.count(address) > 1:
                raise ValueError(f"instruments: two twins have the address {address}. Change one.")
        return self


def read_model(reference: str) -> RackModel:
    """Read a model file.

    Args:
        reference: The ``X`` of ``X@spinrb``. With a YAML suffix it is a path, and otherwise the name of a
            shipped model.

    Raises:
        InputError: There is no such file, or it is not a valid model.
    """
    path = Path(reference)
    is_yaml = path.suffix.lower() in (".yaml", ".yml")
    path = path.expanduser() if is_yaml else _SHIPPED_MODELS / f"{reference}.yaml"
    if not path.is_file():
        raise InputError(
            f"{reference}: there is no model file {path}. Give a path that ends in .yaml, "
            "or the bare name of a shipped model."
        )
    return validate(RackModel, read_yaml(path), str(path))
