INGEST = Sizing(contract.Resources(base_mb=2000))


rule download:
    """Fetch every remote dataset, and stop."""
    input:
        target(
            "download",
            [results.downloaded(name) for name, dataset in study.datasets.items() if dataset.is_remote],
        ),


rule ingest:
    """Turn every dataset into a store, and stop."""
    input:
        target("ingest", [results.store(name) for name in study.datasets]),


rule download_dataset:
    output:
        directory(results.downloaded("{dataset}")),
    log:
        results.log("download", "{dataset}"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **download_slots(),
        mem_mb=2000,
        runtime=24 * 60,
    params:
        subject=subject,
        request=lambda wildcards: study.dataset(wildcards.dataset).download_signature(),
        code=code("download", within="inputs/download"),
    script:
        "../../scripts/download.py"


rule ingest_dataset:
    input:
        files=lambda wildcards: results.sources(wildcards.dataset),
    output:
        directory(results.ingested("{dataset}")),
    log:
        results.log("ingest", "{dataset}"),
    localrule: SMALL
    conda:
        ENVIRONMENT
    threads: INGEST.threads
    resources:
        mem_mb=INGEST.memory,
        runtime=INGEST.runtime,
    params:
        subject=subject,
        dataset=lambda wildcards: study.dataset(wildcards.dataset).public_settings(),
        state=lambda wildcards: files_signature(results.own_files(wildcards.dataset)),
        kind=lambda wildcards: study.kind(wildcards.dataset).recorded(),
        seed=study.seed,
        code=code("ingest"),
    script:
        "../../scripts/ingest.py"
