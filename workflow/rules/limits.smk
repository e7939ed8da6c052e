# How many jobs may run at once on a login node, and against one service. `--resources` overrides each.

LOGIN_CORES = 4
# A job paces only its own requests, so a service that is not listed gets one job at a time.
DOWNLOADS_AT_ONCE = {"cmip6": 4, "na-cordex": 4, "template": 4, "url": 4, "zarr": 4, "era5": 2, "esgf": 2}


def service_of(dataset):
    return dataset.source.service if dataset.source else "url"


def download_slots():
    """A resource for each service of the study, such as `nasa_power_downloads`. A download takes one of its own."""

    def slot_at(service):
        return lambda wildcards: 1 if service_of(study.datasets[wildcards.dataset]) == service else None

    slots = {}
    for service in sorted({service_of(dataset) for dataset in study.datasets.values() if dataset.is_remote}):
        resource = f"{service.replace('-', '_')}_downloads"
        limit(resource, DOWNLOADS_AT_ONCE.get(service, 1))
        slots[resource] = slot_at(service)
    return slots
