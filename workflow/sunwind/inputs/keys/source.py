"""The keys of `source`: one model for each service. Its adapter is in download/services/."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from sunwind.core.keys import Text, one_or_more, suggest
from sunwind.core.kind import HOUR
from sunwind.inputs.keys.remote import Url
from sunwind.inputs.keys.service import CUT_KEYS, EXAMPLES, Problems, RemoteZarr, Service, Template, Texts

POWER_HOURS_FROM = 2001
ESGF_NODES = [
    f"https://{host}/esg-search"
    for host in ("esgf-data.dkrz.de", "esgf.ceda.ac.uk", "esgf-node.ipsl.upmc.fr")
]


def _one_run(experiments: list[str]) -> None:
    if len(set(experiments) - {"historical"}) > 1:
        raise ValueError("a list joins `historical` and one scenario. Make a dataset of each scenario.")


class Cmip6(Service):
    """CMIP6 from the Pangeo collection of Zarr stores."""

    keys = CUT_KEYS

    service: Literal["cmip6"]
    """`cmip6`."""
    source_id: Text
    """The model, such as MPI-ESM1-2-LR."""
    experiment_id: Texts = Field(default=["historical"])
    """The experiment. [historical, ssp585] joins the two."""
    member_id: Text = "r1i1p1f1"
    """The ensemble member."""
    table_id: Text = "day"
    """The CMIP table."""
    grid_label: Text | None = None
    """The grid. By default the first that all the experiments have: gn before gr."""
    version: Text | None = None
    """Such as 20190710. By default the newest."""
    base_url: Url = "https://storage.googleapis.com"
    """Stands for the gs:// of the catalogue's addresses."""
    catalog_url: Url | None = None
    """The catalogue, as CSV or intake-esm JSON. By default cmip6/pangeo-cmip6.csv under `base_url`."""

    @model_validator(mode="after")
    def _joinable(self) -> Self:
        _one_run(self.experiment_id)
        return self


class NaCordex(Service):
    """NA-CORDEX on regular grids, from NCAR's Zarr stores."""

    keys = CUT_KEYS

    service: Literal["na-cordex"]
    """`na-cordex`."""
    member_id: Text | None = None
    """The run, as driver.RCM, such as MPI-ESM-LR.WRF. For several, use the dataset's `select`."""
    scenario: Text = "hist"
    """eval, hist, rcp45, rcp85, or the joined hist-rcp45 and hist-rcp85."""
    grid: Text = "NAM-22i"
    """NAM-22i (0.25 degrees) or NAM-44i (0.5)."""
    bias_correction: Text = "raw"
    """raw, mbcn-gridMET or mbcn-Daymet."""
    base_url: Url = "https://ncar-na-cordex.s3.us-west-2.amazonaws.com"
    """The bucket."""
    catalog_url: Url | None = None
    """The catalogue, as CSV or intake-esm JSON. By default catalogs/aws-na-cordex.json under `base_url`."""


class Esgf(Service):
    """Daily CORDEX files on their native grids, found through ESGF's Solr search."""

    keys = ("variable", "field", "period")

    service: Literal["esgf"]
    """`esgf`."""
    domain: Text
    """Such as EUR-11 or MNA-22."""
    driving_model: Text
    """Such as ICHEC-EC-EARTH."""
    rcm_name: Text
    """Such as RCA4."""
    experiment: Texts = Field(default=["historical"])
    """The experiment. [historical, rcp85] joins the two."""
    ensemble: Text | None = None
    """Such as r12i1p1. Needed where there are several."""
    rcm_version: Text | None = None
    """Such as v1. Needed where there are several."""
    base_url: Annotated[list[Url], one_or_more(Url), Field(min_length=1)] = ESGF_NODES
    """Index nodes, tried in this order."""

    @model_validator(mode="after")
    def _joinable(self) -> Self:
        _one_run(self.experiment)
        return self


class NasaPower(Service):
    """NASA POWER's SRB and CERES radiation and MERRA-2 wind and temperature, in a region or at `sites`."""

    keys = ("variable", "field", "height", "period", "region", "sites")
    variables = ("rsds", "rlds", "sfcWind", "tas")
    has_hours = True

    service: Literal["nasa-power"]
    """`nasa-power`."""
    margin: float = Field(default=0, ge=0, le=30)
    """Degrees to keep around the region, so that a reference surrounds a coarser model's cells."""
    requests_per_minute: float = Field(default=30, gt=0)
    """The pace. POWER publishes no limit, and once allowed 30."""
    base_url: Url = "https://power.larc.nasa.gov/api"
    """The API."""

    def required_keys(self, dataset: Any) -> tuple[str, ...]:
        return ("period",) if dataset.sites or dataset.step == HOUR else ("period", "region")

    def request_keys(self, dataset: Any) -> tuple[str, ...]:
        return (*self.keys, "step") if dataset.step == HOUR else self.keys

    def grid_of(self, dataset: Any) -> str:
        if dataset.sites or dataset.step == HOUR:
            return ""
        return "1°" if dataset.variable in ("rsds", "rlds") else "0.5° x 0.625°"

    def problems(self, dataset: Any) -> Problems:
        yield from super().problems(dataset)
        if dataset.step == HOUR and not dataset.sites:
            yield "sites", f"NASA POWER has hours at single places only. Add {EXAMPLES['sites']}."
        if dataset.step == HOUR and dataset.period and dataset.period[0] < POWER_HOURS_FROM:
            yield "period", f"NASA POWER has hours from {POWER_HOURS_FROM} on. Start then, or later."
        if dataset.variable == "sfcWind" and not dataset.field and dataset.height not in (None, 2, 10, 50):
            yield "height", "NASA POWER has wind at 2, 10 and 50 m. Choose one of these."


class Nsrdb(Service):
    """The National Solar Radiation Database at `sites`. Needs NSRDB_API_KEY and NSRDB_EMAIL."""

    keys = ("variable", "field", "period", "region", "sites")
    required = ("period", "sites")
    variables = ("rsds", "sfcWind", "tas")
    has_hours = True

    service: Literal["nsrdb"]
    """`nsrdb`."""
    product: Text = "nsrdb-GOES-aggregated-v4-0-0"
    """The product, which sets the area and the years."""
    interval: Literal[5, 10, 15, 30, 60] = 60
    """Minutes between values."""
    base_url: Url = "https://developer.nlr.gov/api/nsrdb/v2/solar"
    """The API."""


class Era5(Service):
    """Hourly ERA5 from the Climate Data Store. Needs the extra `era5` and a key."""

    keys = ("variable", "height", "select", "period", "region", "utc_offset")
    required = ("period", "region")
    variables = ("rsds", "rlds", "sfcWind", "tas", "psl", "zg")
    has_hours = True

    service: Literal["era5"]
    """`era5`."""
    base_url: Url = "https://cds.climate.copernicus.eu/api"
    """The API. Unless this is set, ECMWF_DATASTORES_URL or the `url` of ECMWF's settings file comes first."""

    def problems(self, dataset: Any) -> Problems:
        yield from super().problems(dataset)
        if dataset.variable == "sfcWind" and dataset.height not in (None, 10, 100):
            yield "height", "ERA5 has wind at 10 and 100 m. Choose one of these."
        if dataset.variable == "zg" and not isinstance(dataset.select.get("pressure_level"), float | int):
            yield "select", "ERA5 needs one level in hPa. Add `select: {pressure_level: 500}`."


class OpenMeteo(Service):
    """Hourly ERA5 at `sites`, from Open-Meteo. Its free service is for non-commercial use only."""

    keys = ("variable", "field", "height", "stamps", "period", "region", "sites")
    required = ("period", "sites")
    variables = ("rsds", "sfcWind", "tas", "psl")
    has_hours = True

    service: Literal["open-meteo"]
    """`open-meteo`."""
    model: Text = "era5"
    """The reanalysis, by Open-Meteo's name."""
    cell_selection: Literal["nearest", "land", "sea"] = "nearest"
    """The cell that stands for a site: the nearest, or a near one on land or at sea."""
    base_url: Url | None = None
    """The API, up to /v1. By default the free one, or with OPEN_METEO_API_KEY the one for customers."""

    def problems(self, dataset: Any) -> Problems:
        yield from super().problems(dataset)
        if dataset.variable == "sfcWind" and not dataset.field and dataset.height not in (None, 10, 100):
            yield "height", "Open-Meteo has wind at 10 and 100 m. Choose one of these."


class NexGddp(Service):
    """NEX-GDDP-CMIP6, bias-corrected to 0.25 degrees over land, cut by the server to a region or `sites`."""

    keys = ("variable", "field", "period", "region", "sites")
    variables = ("rsds", "rlds", "sfcWind", "tas")

    service: Literal["nex-gddp"]
    """`nex-gddp`."""
    source_id: Text
    """The model, such as MPI-ESM1-2-HR."""
    experiment_id: Texts = Field(default=["historical"])
    """The experiment. [historical, ssp245] joins the two."""
    member_id: Text | None = None
    """Such as r1i1p1f1. By default the one in the index."""
    grid_label: Text | None = None
    """Such as gn. By default the one in the index, which is not fetched if `member_id` is set too."""
    version: Text = "v2.0"
    """The end of the files' names. Another version needs its own `catalog_url`."""
    accept: Text = "netcdf3"
    """The server's name for the NetCDF format to send."""
    base_url: Url = "https://ds.nccs.nasa.gov/thredds/ncss/grid/AMES/NEX/GDDP-CMIP6"
    """The NetCDF Subset Service, up to the models' folders."""
    catalog_url: Url = "https://nex-gddp-cmip6.s3.us-west-2.amazonaws.com/index_v2.0_md5.txt"
    """The index of all files."""

    @model_validator(mode="after")
    def _joinable(self) -> Self:
        _one_run(self.experiment_id)
        return self

    def required_keys(self, dataset: Any) -> tuple[str, ...]:
        return ("period",) if dataset.sites else ("period", "region")

    def problems(self, dataset: Any) -> Problems:
        yield from super().problems(dataset)
        if dataset.variable == "sfcWind" and dataset.height not in (None, 10):
            yield "height", "NEX-GDDP-CMIP6 has wind at 10 m. Remove this."


class Ncep(Service):
    """Daily means of the NCEP/NCAR Reanalysis 1, in yearly global files."""

    required = ("period",)
    variables = ("rsds", "rlds", "sfcWind", "tas", "psl", "zg")

    service: Literal["ncep"]
    """`ncep`."""
    base_url: Url = "https://downloads.psl.noaa.gov/Datasets/ncep.reanalysis/Dailies"
    """The folder of the daily means."""

    def grid_of(self, dataset: Any) -> str:
        return "2.5°" if dataset.variable in ("psl", "zg") else "a Gaussian grid"

    def problems(self, dataset: Any) -> Problems:
        yield from super().problems(dataset)
        if dataset.variable == "zg" and not dataset.select:
            yield "select", "NCEP needs a level in hPa. Add `select: {level: 500}`."


class W5e5(Service):
    """W5E5 v2.0 from ISIMIP, 1979 to 2019, in global files of up to ten years."""

    required = ("period",)

    service: Literal["w5e5"]
    """`w5e5`."""
    base_url: Url = "https://files.isimip.org"
    """ISIMIP's file server."""


class Knmi(Service):
    """KNMI's daily or hourly station files. They have no coordinates, so the dataset needs `sites`."""

    keys = ("region", "sites")
    required = ("sites",)
    has_hours = True

    service: Literal["knmi"]
    """`knmi`."""
    stations: Texts | None = None
    """Station numbers. By default the ids in the dataset's `sites`."""
    base_url: Url = "https://cdn.knmi.nl/knmi/map/page/klimatologie/gegevens/daggegevens"
    """The folder of the files. For hours, uurgegevens stands in for a last part daggegevens."""

    def required_keys(self, dataset: Any) -> tuple[str, ...]:
        return ("period", *self.required) if dataset.step == HOUR else self.required

    def request_keys(self, dataset: Any) -> tuple[str, ...]:
        if dataset.step == HOUR:
            return ("step", "period", *self.keys)
        if self.is_temperature(dataset):
            return ("variable", *self.keys)
        return () if self.stations else self.keys

    def is_temperature(self, dataset: Any) -> bool:
        """Whether the download is to turn the column TG into degrees."""
        return "tas" in dataset.variables and dataset.field is None


AnyService = (
    Cmip6
    | NexGddp
    | NaCordex
    | Esgf
    | NasaPower
    | Nsrdb
    | Era5
    | OpenMeteo
    | Ncep
    | W5e5
    | Knmi
    | RemoteZarr
    | Template
)
SERVICES = {get_args(model.model_fields["service"].annotation)[0]: model for model in get_args(AnyService)}


def _by_service(given: Any) -> Any:
    """Pydantic's own choice among models would put the service into the path of every message."""
    if isinstance(given, Service):
        return given
    if not isinstance(given, dict) or "service" not in given:
        raise ValueError(f"write it as {{service: NAME, ...}}. The services are: {', '.join(SERVICES)}.")
    if (name := str(given["service"])) not in SERVICES:
        raise ValueError(f"there is no service '{name}'. {suggest(name, SERVICES, 'services')}")
    return SERVICES[name].model_validate(given)


Source = Annotated[AnyService, BeforeValidator(_by_service)]
