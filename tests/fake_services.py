"""Synthetic data in the shape of the services' replies, to be served by loopback.Loopback."""

import json
import warnings

import numpy as np
import pandas as pd
import xarray as xr

from loopback import File, Reply, json_reply

CMIP6_COLUMNS = (
    "activity_id,institution_id,source_id,experiment_id,member_id,table_id,variable_id,grid_label,zstore,"
    "dcpp_init_year,version"
)
LAT, LON = np.arange(-35.0, 36, 10), np.arange(0.0, 360, 30)


def truth(day, lat, lon):
    """(day of the year, lat, lon): plausible in the tropics, and different for each day and place."""
    day, lat, lon = np.ix_(np.atleast_1d(day), np.atleast_1d(lat), np.atleast_1d(lon))
    return 120 + day / 10 + lat / 2 + (lon % 360) / 20


def expected(array):
    return truth(array["time"].dt.dayofyear.values, array["lat"].values, array["lon"].values)


def model(first, last, name="rsds", lat=LAT, lon=LON, calendar="noleap", values=truth):
    time = xr.date_range(f"{first}-01-01 12:00", f"{last + 1}-01-01", calendar=calendar, use_cftime=True)
    data = values(time.dayofyear, lat, lon).astype(np.float32)
    variables = {name: (("time", "lat", "lon"), data, {"units": "W m-2"})}
    return xr.Dataset(variables, {"time": time, "lat": lat, "lon": lon}, {"license": "synthetic licence"})


def serve_zarr(server, path, dataset, folder, chunks=None, zarr_format=2, **encoding):
    sizes = {"time": 365, "lat": 4, "lon": 4, **(chunks or {})}
    encodings = {
        name: {"chunks": tuple(sizes.get(dim, 1) for dim in array.dims), **encoding}
        for name, array in dataset.data_vars.items()
        if array.ndim > 2
    }
    store = folder / "served" / path.strip("/")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # format 3 has no standard for consolidation
        dataset.to_zarr(store, mode="w", zarr_format=zarr_format, consolidated=True, encoding=encodings)
    return server.serve(path, store)


def serve_cmip6(server, folder, runs, chunks=None):
    """`runs` maps (source, experiment, member, grid, version) to a dataset, or None for a row alone."""
    lines = [CMIP6_COLUMNS]
    for (source, experiment, member, grid, version), dataset in runs.items():
        facets = ["CMIP", "X", source, experiment, member, "day", "rsds", grid]
        path = f"cmip6/CMIP6/{'/'.join(facets)}/v{version}"
        lines.append(",".join([*facets, f"gs://{path}/", "", version]))
        if dataset is not None:
            serve_zarr(server, f"/{path}", dataset, folder, chunks)
    server.route("/cmip6/pangeo-cmip6.csv", File("\n".join(lines).encode()))


def power(request, values=truth):
    """The daily API, with its limits. Wind and temperature are `values` / 30."""
    query = request.query
    name, days = query["parameters"], pd.date_range(query["start"], query["end"])
    radiation = name.startswith("ALLSKY")
    if request.path.endswith("point"):
        lat, lon = [float(query["latitude"])], [float(query["longitude"])]
    else:
        south, north, west, east = (
            float(query[f"{axis}-{end}"]) for axis in ("latitude", "longitude") for end in ("min", "max")
        )
        sides = 2 <= north - south <= 10 and 2 <= east - west <= 10
        if not sides or max(-south, north) > 90 or max(-west, east) > 180 or len(days) > 366 or "," in name:
            return json_reply({"header": "failed", "messages": ["Please keep to the limits."]}, 422)
        lat = np.arange(-89.5, 90) if radiation else np.arange(-90, 90.1, 0.5)
        lon = np.arange(-179.5, 180) if radiation else np.arange(-180, 180, 0.625)
        lat, lon = lat[(lat >= south) & (lat <= north)], lon[(lon >= west) & (lon <= east)]
    data = values(days.day_of_year.values, lat, lon) * (24 / 1000 if radiation else 1 / 30)
    dates, dropped = days.strftime("%Y%m%d").tolist(), radiation and days[0].year < 1984
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [x, y, 100.0]},
            "properties": {
                "parameter": {}
                if dropped
                else {name: dict(zip(dates, data[:, j, i].round(4).tolist(), strict=True))}
            },
        }
        for j, y in enumerate(lat)
        for i, x in enumerate(lon)
    ]
    units = "kW-hr/m^2/day" if radiation else "C" if name == "T2M" else "m/s"
    header = {"api": {"version": "v0.0"}, "sources": ["SYNTHETIC"], "fill_value": -999.0}
    return json_reply(
        {
            **(features[0] if request.path.endswith("point") else {"features": features}),
            "header": header | {"time_standard": query.get("time-standard", "LST")},
            "messages": ["Radiation starts in 1984."] if dropped else [],
            "parameters": {} if dropped else {name: {"units": units}},
        }
    )


def netcdf(dataset):
    return bytes(dataset.to_netcdf(engine="scipy"))


def nex_subset(request, calendar="noleap", westwards=False):
    """The subset service on a grid of 0..360, whose sea is the square degree north-east of 0 N, 20 W."""
    query, year = request.query, int(request.path.split("_")[-2])
    south, north, west, east = (float(query[side]) for side in ("south", "north", "west", "east"))
    if not (0 <= west < east <= 360 and -60 <= south < north <= 90):
        return Reply(b"The box does not intersect the data.", 400)
    lat, lon = np.arange(-59.875, 90, 0.25), np.arange(0.125, 360, 0.25)
    lat, lon = lat[(lat >= south) & (lat <= north)], lon[(lon >= west) & (lon <= east)]
    data = model(year, year, query["var"], lat, lon, calendar)
    data = data.where((data["lat"] // 1 != 0) | (data["lon"] // 1 != 340))
    data[query["var"]].attrs["units"] = "K" if query["var"] == "tas" else "W m-2"
    data[query["var"]].encoding["_FillValue"] = 1e20
    return Reply(netcdf(data.assign_coords(lon=(lon + 180) % 360 - 180) if westwards else data))


def serve_nex(server, runs, variable="rsds", step=nex_subset):
    """`runs` maps (model, experiment, member, grid) to years. Returns the keys that point at the server."""
    lines = []
    for (source, experiment, member, grid), years in runs.items():
        for year in years:
            name = f"{variable}_day_{source}_{experiment}_{member}_{grid}_{year}_v2.0.nc"
            path = f"/{source}/{experiment}/{member}/{variable}/{name}"
            server.route(path, step)
            lines.append(f"{'0' * 32}  NEX-GDDP-CMIP6{path}")
    index = server.route("/index_v2.0_md5.txt", File("\n".join(lines).encode()))
    return {"service": "nex-gddp", "base_url": server.address, "catalog_url": index}


def open_meteo(request):
    """Each day's mean is 200 + its day of the month + the latitude; for all but radiation, a 40th of that."""
    query, name = request.query, request.query["hourly"]
    lat, lon = float(query["latitude"]), float(query["longitude"])
    if abs(lon) > 180 or not "1940" < query["start_date"] <= query["end_date"] <= f"{pd.Timestamp.now():%F}":
        return json_reply({"error": True, "reason": "Parameter is out of allowed range"}, 400)
    time = pd.date_range(query["start_date"], f"{query['end_date']} 23:00", freq="h")
    if name == "shortwave_radiation":  # the mean of the hour before, with sunshine on both sides of midnight
        began = time - pd.Timedelta(hours=1)
        values, units = 2 * (200 + began.day.values + lat) * (abs(began.hour.values - 11.5) > 6), "W/m²"
    else:
        speed = "m/s" if query.get("wind_speed_unit") == "ms" else "km/h"
        values = (200 + time.day.values + lat) / 40
        units = {"temperature_2m": "°C"}.get(name, speed)
    hourly = {"time": np.datetime_as_string(time.values, "m").tolist(), name: values.tolist()}
    about = {"latitude": round(lat * 4) / 4, "longitude": round(lon * 4) / 4, "utc_offset_seconds": 0}
    reply = {**about, "hourly_units": {"time": "iso8601", name: units}, "hourly": hourly}
    return Reply(json.dumps(reply, ensure_ascii=False).encode())
